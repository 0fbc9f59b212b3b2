package dev.cartflow.producer.commands;

import dev.cartflow.contracts.Action;
import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.CommandType;
import dev.cartflow.producer.ProducerSettings;
import dev.cartflow.producer.session.RequestContext;
import dev.cartflow.web.ApiException;
import dev.cartflow.web.Caller;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.http.HttpStatus;
import org.springframework.security.oauth2.jwt.BadJwtException;
import org.springframework.security.oauth2.jwt.JwtDecoder;
import org.springframework.stereotype.Component;

/** What a shopper's own token allows on their own cart. Everything else needs the scope {@code cartflow.carts}. */
@Component
class ShopperRights {
    private final ObjectProvider<JwtDecoder> tokens;
    private final @Nullable Duration confirmWithin;

    ShopperRights(ObjectProvider<JwtDecoder> tokens, ProducerSettings settings) {
        this.confirmWithin = settings.shopperConfirmWithin();
        this.tokens = tokens;
    }

    /** Returns the command to publish. Call it on the request's thread. */
    Command limit(Command command, @Nullable String fromToken) {
        if (Caller.reachesEveryCart()) {
            return command;
        }
        Caller.allowedCommandId(command.commandId());
        if (command.type().sender() != CommandType.Sender.SHOPPER) {
            throw forbidden(command.type() + " needs the scope cartflow.carts");
        }
        Action asked = command.action();
        // No default branch: a new type does not compile until somebody has decided on what terms shoppers may send it.
        Action allowed =
                switch (command.type()) {
                    case ADD_ITEM, ADD_ITEMS, SET_QUANTITY, REMOVE_ITEM, CLEAR_CART -> asked;
                    case CHECKOUT -> pending(asked);
                    case CANCEL_ORDER, CANCEL_LINES -> ownCancellation((Action.OnOrder) asked);
                    case MERGE_CART -> ownMerge((Action.MergeCart) asked, fromToken);
                    case CONFIRM_ORDER, EXPIRE_HOLDS, PRUNE_CART, REPUBLISH_CART, EXPIRE_ORDER, DISCARD, UNKNOWN ->
                        throw new IllegalStateException(command.type() + " is not a shopper's command");
                };
        return command.with(allowed);
    }

    /** The context with which to read the source cart of a merge that has been allowed. */
    static RequestContext readerOfOtherCart(RequestContext origin, @Nullable String fromToken) {
        return origin.shopper() == null || fromToken == null ? origin : origin.withToken(bare(fromToken));
    }

    private Action pending(Action checkout) {
        if (confirmWithin == null) {
            return checkout;
        }
        int asked = checkout instanceof Action.PendingCheckout pending ? pending.confirmWithin() : Integer.MAX_VALUE;
        return new Action.PendingCheckout((int) Math.min(asked, confirmWithin.toSeconds()));
    }

    /** Only inventory-consumer knows whether the order is still pending when the command is decided. */
    private static Action ownCancellation(Action.OnOrder cancellation) {
        if (!cancellation.restock()) {
            throw forbidden("restock: false writes units off, which needs the scope cartflow.carts");
        }
        return cancellation.ifPending();
    }

    private Action ownMerge(Action.MergeCart merge, @Nullable String token) {
        if (token == null || token.isBlank()) {
            throw forbidden("To merge from a cart, send its token in " + Caller.FROM_TOKEN);
        }
        try {
            if (merge.fromCartId().equals(tokens.getObject().decode(bare(token)).getSubject())) {
                return merge;
            }
        } catch (BadJwtException refused) {
            throw forbidden("The token in " + Caller.FROM_TOKEN + " is rejected: " + refused.getMessage());
        }
        throw forbidden("The token in " + Caller.FROM_TOKEN + " is not that of fromCartId");
    }

    private static String bare(String token) {
        return token.replaceFirst("(?i)^Bearer +", "");
    }

    private static ApiException forbidden(String detail) {
        return new ApiException(HttpStatus.FORBIDDEN, "FORBIDDEN", detail);
    }
}
