// All that a page needs to talk to Cartflow from another origin.

/** @typedef {{itemId: string, quantity: number, held?: boolean, cancelled?: number, attributes?: Record<string, string>}} Line */
/** @typedef {{version: number, lines: Line[], stale?: boolean}} Cart */
/** @typedef {{orderId: string, status: string, confirmBy?: string, lines: Line[]}} Order */
/** @typedef {{itemId: string, available: number, allowBackorder: boolean, forSale: boolean}} Item */
/** @typedef {{itemId: string, requested: number, available: number}} Problem */
/** @typedef {{status: string|number, code?: string, detail?: string, traceId?: string, released?: Line[], problems?: Problem[]}} Answer */

/** @type {{producer: string, inventory: string, zipkin: string, hasBackEnd?: boolean}} */
export const addresses = await (await fetch('config.json')).json();

/**
 * Calls the shop's own back end.
 * @param {string} path
 * @param {object} body
 * @returns {Promise<any>}
 */
async function askShop(path, body) {
  return (await fetch(path, { method: 'POST', body: JSON.stringify(body) })).json();
}

/**
 * A real shop gets this from its identity provider. With access control off there is none.
 * @param {string} cartId
 * @returns {Promise<string|null>}
 */
async function tokenOf(cartId) {
  return addresses.hasBackEnd ? (await askShop('token', { cartId })).token : null;
}

/**
 * @param {string} cartId
 * @returns {Promise<Record<string, string>>}
 */
async function asOwnerOf(cartId) {
  const token = await tokenOf(cartId);
  return token ? { Authorization: `Bearer ${token}` } : {};
}

/** @param {number} millis */
const pause = (millis) => new Promise((resolve) => setTimeout(resolve, millis));

/**
 * Sends a command and waits for its outcome. Retries reuse the idempotency key, so they are safe.
 * @param {string} cartId
 * @param {{type: string, fromCartId?: string, [field: string]: unknown}} command
 * @returns {Promise<Answer>}
 */
export async function send(cartId, command) {
  const fromToken = command.fromCartId ? await tokenOf(command.fromCartId) : null;
  const headers = {
    ...(await asOwnerOf(cartId)),
    ...(fromToken ? { 'Cartflow-From-Token': fromToken } : {}),
    'Content-Type': 'application/json',
    'Idempotency-Key': crypto.randomUUID(),
    Prefer: 'wait=10',
  };
  const url = `${addresses.producer}/api/carts/${cartId}/commands`;
  for (let tries = 1; ; tries++) {
    const response = await fetch(url, { method: 'POST', headers, body: JSON.stringify(command) });
    if (tries === 3 || !response.headers.has('Retry-After')) return response.json();
    await pause(1000 * Number(response.headers.get('Retry-After')));
  }
}

/**
 * Only a shop's back end may say that an order is paid. With access control off, the page can stand in for it.
 * If the card is declined, the lines return to the cart.
 * @param {string} cartId
 * @param {string} orderId
 * @param {boolean} paid
 * @returns {Promise<Answer>}
 */
export function reportPayment(cartId, orderId, paid) {
  return addresses.hasBackEnd
    ? askShop('payment', { cartId, orderId, paid })
    : send(cartId, paid ? { type: 'CONFIRM_ORDER', orderId } : { type: 'CANCEL_ORDER', orderId, onlyIfPending: true, restoreCart: true });
}

/**
 * Reads a list from inventory-consumer.
 * @param {string} cartId
 * @param {string} path
 * @returns {Promise<any[]>}
 */
export async function list(cartId, path) {
  const response = await fetch(addresses.inventory + path, { headers: await asOwnerOf(cartId) });
  const body = await response.json();
  if (!response.ok) throw new Error(body.detail);
  return body.items;
}

/**
 * Follows a cart until the signal ends it. A browser has only six HTTP/1 connections to a host, so all tabs share one
 * stream: the tab that holds the lock reads it and tells the others. When that tab closes, the next one gets the lock.
 * @param {string} cartId
 * @param {AbortSignal} signal
 * @param {(cart: Cart|null) => void} show gets null when the stream breaks
 */
export function follow(cartId, signal, show) {
  const name = `cartflow-cart-${cartId}`;
  const tabs = new BroadcastChannel(name);
  /** @type {Cart|null} The cart to give a new tab, while this one reads the stream. */
  let latest = null;
  tabs.onmessage = (/** @type {MessageEvent<Cart|null|'joined'>} */ { data }) => {
    if (data !== 'joined') show(data);
    else if (latest) tabs.postMessage(latest);
  };
  tabs.postMessage('joined');
  signal.addEventListener('abort', () => tabs.close());
  navigator.locks.request(name, { signal }, () => readStream(cartId, signal, (cart) => {
    if (signal.aborted) return;
    latest = cart;
    tabs.postMessage(cart);
    show(cart);
  })).catch((error) => {
    if (!signal.aborted) throw error;
  });
}

/**
 * EventSource cannot send a token, so this reads the stream itself.
 * @param {string} cartId
 * @param {AbortSignal} signal
 * @param {(cart: Cart|null) => void} show
 */
async function readStream(cartId, signal, show) {
  while (!signal.aborted) {
    try {
      const url = `${addresses.producer}/api/carts/${cartId}/events`;
      const response = await fetch(url, { headers: await asOwnerOf(cartId), signal });
      const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
      let rest = '';
      for (let part = await reader?.read(); part && !part.done; part = await reader?.read()) {
        const lines = (rest + part.value).split('\n');
        rest = lines.pop() ?? '';
        lines.filter((line) => line.startsWith('data:')).forEach((line) => show(JSON.parse(line.slice(5))));
      }
    } catch {
      // Each stream starts with the whole cart, so opening another misses nothing.
    }
    if (signal.aborted) return;
    show(null);
    await pause(1000 + 2000 * Math.random());
  }
}
