package dev.cartflow.systemtests.model;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Map;
import org.junit.jupiter.api.Test;

/** The oracle must be strict wherever it can know the answer. */
class ModelCartTest {
    private final Shelves shelves = new Shelves();
    private final Cart cart = new Cart("alice");
    private final ModelCart model = new ModelCart(cart.id(), shelves);

    @Test
    void knowsTheAnswerForAnItemThatOneCartAsksFor() {
        shelves.supply("pen", 5);
        model.apply(cart.add("pen", 3));
        model.apply(cart.checkout());

        assertThat(model.possibleResults(cart.add("pen", 2))).containsExactly("APPLIED");
        assertThat(model.possibleResults(cart.add("pen", 3))).containsExactly("OUT_OF_STOCK");
    }

    @Test
    void allowsBothAnswersOnlyWhereAnotherCartMayHaveWonTheRace() {
        shelves.supply("pen", 5);
        shelves.noteDemand(new Cart("bob").add("pen", 2));

        assertThat(model.possibleResults(cart.add("pen", 3))).containsExactly("APPLIED");
        assertThat(model.possibleResults(cart.add("pen", 4))).containsExactlyInAnyOrder("APPLIED", "OUT_OF_STOCK");
        assertThat(model.possibleResults(cart.add("pen", 6))).containsExactly("OUT_OF_STOCK");
    }

    @Test
    void holdsAnExpiredLineAgainOnlyWhenItIsRaised() {
        model.apply(cart.add("pen", 3));
        model.expireHolds();

        assertThat(model.apply(cart.set("pen", 2))).isEqualTo(Map.of("pen", new CartState.Line(2, false)));
        assertThat(model.apply(cart.set("pen", 2))).isEmpty();
        assertThat(model.apply(cart.add("pen", 1))).isEqualTo(Map.of("pen", new CartState.Line(3, true)));
        assertThat(model.version()).isEqualTo(4);
    }
}
