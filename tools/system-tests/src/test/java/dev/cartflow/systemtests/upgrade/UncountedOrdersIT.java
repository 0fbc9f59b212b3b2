package dev.cartflow.systemtests.upgrade;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.systemtests.harness.Full;
import dev.cartflow.systemtests.harness.SystemTest;
import dev.cartflow.systemtests.model.Cart;
import dev.cartflow.systemtests.model.CartCommand;
import dev.cartflow.systemtests.model.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Pending orders as the migration to format version 6 leaves them, in more than one step's worth. */
@Full
class UncountedOrdersIT extends SystemTest {
    @Test
    void theyAreCountedOnceWhileSomeAreBeingSettled() {
        String item = shop.item(10_000);
        List<Cart> carts = Stream.generate(shop::cart).limit(900).toList();
        List<CartCommand> checkouts = new ArrayList<>();
        carts.forEach(cart -> checkouts.addAll(List.of(cart.add(item, 3), cart.checkout(3_600))));
        shop.run(checkouts);
        List<CartCommand> settlements = new ArrayList<>();
        for (int i = 0; i < carts.size(); i += 9) {
            Cart cart = carts.get(i);
            String order = Json.text(shop.await(checkouts.get(2 * i + 1), "APPLIED"), "orderId");
            settlements.add(i % 2 == 0 ? cart.confirm(order) : cart.cancelLines(order, Map.of(item, 1)));
        }

        stack.sql().sql("""
                WITH older AS (UPDATE inventory.orders SET counted = false WHERE item_ids = ARRAY[?]::text[] RETURNING seq),
                uncounted AS (UPDATE inventory.stock SET pending = 0 WHERE item_id = ?)
                INSERT INTO inventory.uncounted_orders SELECT min(seq) - 1 FROM older""").params(item, item).update();
        shop.publish(settlements);
        stack.inventory()
                .post("/api/stock?includesPending=true&dryRun=true", List.of())
                .expect(200);

        assertThat(stack.sql()
                        .sql("SELECT count(*) FROM inventory.uncounted_orders")
                        .query(Long.class)
                        .single())
                .isZero();
        assertThat(shop.results(settlements)).containsOnly("APPLIED");
        assertThat(shop.stockItem(item).path("pending").asInt()).isEqualTo(900 * 3 - 50 * 3 - 50);
        stack.cartflow("audit").expect(0);
    }
}
