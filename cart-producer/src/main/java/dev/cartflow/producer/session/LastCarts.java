package dev.cartflow.producer.session;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.cartflow.contracts.Line;
import dev.cartflow.producer.ProducerSettings;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Caches the newest version of each cart that this instance has seen, within a memory limit. */
@Component
class LastCarts {
    private static final int CART_BYTES = 400;
    private static final int LINE_BYTES = 200;

    private final Cache<String, CartResponse> carts;

    LastCarts(ProducerSettings settings) {
        carts = Caffeine.newBuilder()
                .executor(Runnable::run)
                .maximumWeight(settings.staleCartMemory().toBytes())
                .weigher((String id, CartResponse cart) -> CART_BYTES + LINE_BYTES * Line.size(cart.lines()))
                .build();
    }

    /** Responses can arrive out of order, so the higher version is kept. */
    void remember(CartResponse cart) {
        carts.asMap().merge(cart.cartId(), cart, (kept, seen) -> seen.version() >= kept.version() ? seen : kept);
    }

    @Nullable
    CartResponse recall(String cartId) {
        return carts.getIfPresent(cartId);
    }
}
