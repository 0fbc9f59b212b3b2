import { addresses, follow, list, reportPayment, send } from './cartflow.js';

/** @import { Answer, Cart, Item, Line, Order } from './cartflow.js' */

const PAY_WITHIN_SECONDS = 120;
const STEPS_SHOWN = 8;
const FEW = 5;
const BUNDLE_SIZE = 3;

/** @param {string} id */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/**
 * Strings become text, never markup.
 * @param {string} tag
 * @param {object} properties
 * @param {...(Node|string)} children
 */
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/**
 * @param {string} label
 * @param {() => unknown} onclick
 * @param {object} more
 */
const button = (label, onclick, more = {}) => element('button', { onclick, ...more }, label);

/** @param {Line[]} lines */
const describe = (lines) => lines.map(({ itemId, quantity, cancelled, attributes = {} }) => [
  `${quantity} × ${itemId}`,
  ...Object.values(attributes).map((text) => `“${text}”`),
  ...(cancelled ? [`(${cancelled} cancelled)`] : []),
].join(' ')).join(', ');

/** @param {Answer} answer */
function explain({ code, detail, problems, released }) {
  if (!problems) return detail ?? (released ? `No room for ${describe(released)}` : '');
  if (code !== 'OUT_OF_STOCK') return `${detail}: ${problems.map(({ itemId }) => itemId).join(', ')}`;
  return problems.map(({ itemId, available }) => `${itemId}: ${available ? `only ${available} left` : 'sold out'}`).join('. ');
}

/** Every tab of this browser has the same cart. */
function cartId() {
  if (!localStorage.getItem('guest')) localStorage.setItem('guest', crypto.randomUUID());
  const name = localStorage.getItem('name');
  return `storefront-${name ?? `guest-${localStorage.getItem('guest')}`}`;
}

/** @param {string} text */
function complain(text) {
  Object.assign(byId('problem'), { textContent: text, hidden: !text });
}

/**
 * Shows a step's outcome, and returns whether it was applied.
 * @param {string} title
 * @param {Promise<Answer>} sent
 */
async function step(title, sent) {
  /** @type {Answer} */
  const answer = await sent.catch(() => ({ status: 0, detail: 'The shop is not responding' }));
  complain(explain(answer));
  const href = `${addresses.zipkin}/zipkin/traces/${answer.traceId}`;
  byId('steps').prepend(element('li', {},
    element('span', {}, title),
    element('small', {}, answer.code ?? (answer.detail ? 'FAILED' : String(answer.status))),
    answer.traceId ? element('a', { href, target: '_blank' }, 'Trace') : ''));
  byId('steps').children[STEPS_SHOWN]?.remove();
  refresh();
  return answer.status === 'APPLIED';
}

/**
 * A list is drawn again only if it differs, so that a button keeps its focus.
 * @template T
 * @param {string} id
 * @param {T[]} rows
 * @param {(row: T) => (Node|string)[]} cells
 */
function draw(id, rows, cells) {
  const content = JSON.stringify(rows);
  if (byId(id).dataset.content === content) return;
  byId(id).dataset.content = content;
  byId(id).replaceChildren(...rows.map((row) => element('li', {}, ...cells(row))));
}

/** @param {string} id */
const input = (id) => /** @type {HTMLInputElement} */ (byId(id));

/**
 * A line with the quantity and the engraving that the shopper has entered.
 * @param {string} itemId
 * @returns {Line}
 */
function wanted(itemId) {
  const engraving = input('engraving').value.trim();
  return { itemId, quantity: input('quantity').valueAsNumber, attributes: engraving ? { engraving } : {} };
}

/** @param {Item} item */
function availability({ available, allowBackorder, forSale }) {
  if (!forSale) return 'not for sale';
  if (!available) return allowBackorder ? 'made to order' : 'sold out';
  return available <= FEW && !allowBackorder ? `only ${available} left` : `${available} left`;
}

/** @param {Item} item */
const shelfRow = (item) => [
  element('span', {}, item.itemId),
  element('small', {}, availability(item)),
  button('Add', () => step(`Add ${item.itemId}`, send(cartId(), { type: 'ADD_ITEM', ...wanted(item.itemId) })),
    { ariaLabel: `Add ${item.itemId}` }),
];

/** @param {string[]} itemIds */
const bundleRow = (itemIds) => [
  element('span', {}, `Bundle: ${itemIds.join(' + ')}`),
  element('small', {}, 'all or none'),
  button('Add', () => step('Add the bundle', send(cartId(), { type: 'ADD_ITEMS', lines: itemIds.map(wanted) })),
    { ariaLabel: 'Add the bundle' }),
];

/** @param {Line} line */
const cartRow = (line) => [
  element('span', {}, describe([line])),
  element('small', {}, line.held ? 'held for you' : 'no longer held'),
  button('Remove', () =>
    step(`Remove ${line.itemId}`, send(cartId(), { type: 'REMOVE_ITEM', itemId: line.itemId, attributes: line.attributes }))),
];

/** @param {Order} order */
function orderRow({ orderId, status, confirmBy, lines }) {
  /** @param {boolean} paid */
  const pay = (paid) => () =>
    step(paid ? 'Payment succeeds' : 'Payment fails', reportPayment(cartId(), orderId, paid));
  const title = element('span', {}, describe(lines));
  if (status !== 'PENDING') {
    return [title, element('b', { className: status }, status === 'CONFIRMED' ? 'Paid' : 'Cancelled')];
  }
  const until = element('small', {}, `until ${new Date(confirmBy ?? 0).toLocaleTimeString()}`);
  return [title, until, button('Pay', pay(true)), button('Decline card', pay(false))];
}

let refreshes = 0;

async function refresh() {
  const mine = ++refreshes;
  const id = cartId();
  try {
    const [shelf, orders] = await Promise.all([list(id, '/api/stock?limit=8'), list(id, `/api/carts/${id}/orders?limit=5`)]);
    if (mine !== refreshes) return;
    draw('shelf', shelf, shelfRow);
    const bundle = shelf.filter((item) => item.forSale).slice(0, BUNDLE_SIZE).map((item) => item.itemId);
    draw('bundle', bundle.length > 1 ? [bundle] : [], bundleRow);
    byId('shelf').dataset.empty = 'There is no stock. Add some with: cartflow stock set mug 10';
    draw('orders', orders, orderRow);
  } catch {
    // The next refresh tries again, and the cart's status shows an outage.
  }
}

/** @param {Cart|null} cart */
function showCart(cart) {
  byId('live').textContent = !cart ? 'connecting' : cart.stale ? 'catching up' : `live, version ${cart.version}`;
  if (!cart) return;
  draw('cart', cart.lines, cartRow);
  byId('checkout').toggleAttribute('disabled', cart.lines.length === 0);
  refresh();
}

let following = new AbortController();

function enter() {
  const name = localStorage.getItem('name');
  byId('sign-in').hidden = name !== null;
  byId('signed-in').hidden = name === null;
  byId('who').textContent = `Signed in as ${name}.`;
  following.abort();
  following = new AbortController();
  follow(cartId(), following.signal, showCart);
}

byId('sign-in').addEventListener('submit', async (event) => {
  event.preventDefault();
  const name = String(new FormData(/** @type {HTMLFormElement} */ (byId('sign-in'))).get('name')).toLowerCase();
  if (await step('Sign in, and keep the cart', send(`storefront-${name}`, { type: 'MERGE_CART', fromCartId: cartId() }))) {
    localStorage.setItem('name', name);
    enter();
  }
});
byId('sign-out').addEventListener('click', () => {
  localStorage.clear();
  enter();
});
byId('checkout').addEventListener('click', () =>
  step('Check out', send(cartId(), { type: 'CHECKOUT', confirmWithin: PAY_WITHIN_SECONDS })));
window.addEventListener('storage', enter);
setInterval(() => document.hidden || refresh(), 3000);
enter();
