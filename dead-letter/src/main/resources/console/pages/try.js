import { Problem, get, send } from '../lib/api.js';
import { fill, h } from '../lib/dom.js';
import { number, visible, words } from '../lib/format.js';
import { live, reload } from '../lib/live.js';
import { address, badge, button, card, externalLink, field, heading, messageOf, notice, table } from '../lib/widgets.js';
import { faultsCard } from './faults.js';

/** @typedef {import('../lib/types.js').Stock} Stock */
/** @typedef {import('../lib/types.js').Cart} Cart */
/** @typedef {{status: string, traceId?: string}} Answer */

const TYPES = ['ADD_ITEM', 'SET_QUANTITY', 'REMOVE_ITEM', 'CLEAR_CART', 'CHECKOUT'];
const [KEPT_ANSWERS, WATCHED_ITEMS, RESTOCK] = [8, 8, 100];

// These outlive the page, so that a visit to a dead letter does not lose them.
const cart = h('input', { value: 'alice', required: true, input: reload });
const item = h('input', { value: 'mug', input: reload });
const quantity = h('input', { type: 'number', value: 1 });
const type = h('select', {}, TYPES.map((value) => h('option', { value }, words(value))));
const poison = h('input', { class: 'mono', value: '{"cartId":' });
const answers = h('ol', { class: 'answers', 'aria-live': 'polite' });

/** @param {import('../lib/types.js').Route} route */
export function tryPage({ signal }) {
  const isLocal = () => get('/api/local').then(() => true, (error) => {
    if (error instanceof Problem && error.status === 404) return false;
    throw error;
  });
  return [
    heading('Try it', 'Send a command, break something, and watch the pipeline cope.'),
    live(signal, isLocal, (local) => (local
      ? playground(signal)
      : h('div', 'card', notice('play', 'Only on the local stack', ['Start one with ', h('code', {}, 'cartflow up'), '.']))), 30_000),
  ];
}

/** @param {AbortSignal} signal */
function playground(signal) {
  return h('div', 'split',
    h('div', 'stack',
      card('Send', null,
        form(sendCommand, field('Cart', cart), field('Command', type), field('Item', item), field('Quantity', quantity),
          h('button', 'button primary', 'Send command')),
        form(sendPoison, field('Raw record, put on the commands topic unchecked', poison), h('button', 'button', 'Send poison'))),
      h('div', 'halves', live(signal, loadCart, cartCard, 1000), live(signal, loadStock, stockCard, 1000)),
      card('Responses', h('a', { href: address('letters') }, 'Dead letters'), answers)),
    live(signal, () => get('/api/local'), (faults) => faultsCard(faults, () => item.value)));
}

/**
 * @param {() => unknown} action
 * @param {...HTMLElement} controls
 */
function form(action, ...controls) {
  /** @param {Event} event */
  const submit = (event) => {
    event.preventDefault();
    action();
  };
  return h('form', { class: 'form padded', submit }, controls);
}

const cartPath = () => `/api/local/carts/${encodeURIComponent(cart.value)}`;

function sendCommand() {
  const onItem = TYPES.indexOf(type.value) < 3;
  const counted = TYPES.indexOf(type.value) < 2;
  const command = { type: type.value, ...(onItem && { itemId: item.value }), ...(counted && { quantity: quantity.valueAsNumber }) };
  report(`${cart.value}: ${words(type.value)}${onItem ? ` ${item.value}` : ''}${counted ? ` × ${quantity.value}` : ''}`,
    send('POST', `${cartPath()}/commands`, command));
}

function sendPoison() {
  report(`Raw record ${poison.value}`,
    send('POST', '/api/local/raw', { key: cart.value, value: poison.value }).then(() => ({ status: 'SENT' })));
}

function restock() {
  report(`Set the stock of ${item.value} to ${RESTOCK}`,
    send('POST', '/api/local/stock', [{ itemId: item.value, onHand: RESTOCK }]).then(() => ({ status: 'DONE' })));
}

/**
 * @param {string} what
 * @param {Promise<Answer>} request
 */
async function report(what, request) {
  const line = h('li', {}, badge('PENDING'), h('span', 'line', what));
  answers.prepend(line);
  answers.children[KEPT_ANSWERS]?.remove();
  /** @type {string | undefined} */
  let traceId;
  try {
    const answer = await request;
    fill(line, badge(answer.status), h('span', 'line', what));
    traceId = answer.traceId;
  } catch (error) {
    const body = error instanceof Problem ? error.body : {};
    fill(line, badge(body.code ?? 'FAILED', 'warn'), h('span', {}, what, h('p', 'muted small', messageOf(error))));
    traceId = body.traceId;
  }
  reload();
  /** @type {?import('../lib/types.js').Pipeline} */
  const pipeline = traceId ? await get('/api/pipeline').catch(() => null) : null;
  if (pipeline) line.append(externalLink('Trace', `${pipeline.zipkinUrl}/zipkin/traces/${traceId}`));
}

/** @returns {Promise<Cart>} */
const loadCart = async () => (cart.value ? get(cartPath()) : { cartId: '', version: 0, lines: [] });

/** The stock of the item in the form and of the cart's first lines. */
async function loadStock() {
  const lines = await loadCart().then((loaded) => loaded.lines, () => []);
  const ids = [...new Set([item.value, ...lines.map((line) => line.itemId)])].filter(Boolean).slice(0, WATCHED_ITEMS);
  /** @type {import('../lib/types.js').Page<Stock>[]} */
  const pages = await Promise.all(ids.map((itemId) => get('/api/local/stock', { itemId })));
  return { itemId: item.value, rows: pages.flatMap((page) => page.items) };
}

/** @param {Cart} view */
function cartCard({ cartId, version, lines, stale }) {
  return card(`Cart ${cartId}`, [stale ? badge('STALE', 'warn') : null, `version ${version}`], lines.length
    ? table(lines.slice(0, 50), [
      ['Item', (line) => h('span', 'line', visible([line.itemId, ...Object.values(line.attributes ?? {})].join(' · '))), 'wide'],
      ['Quantity', (line) => number(line.quantity), 'number'],
      ['Held', (line) => (line.held ? 'Yes' : 'No'), 'number'],
    ])
    : h('p', 'padded muted', 'The cart is empty.'));
}

/** @param {{itemId: string, rows: Stock[]}} stock */
function stockCard({ itemId, rows }) {
  return card('Stock', itemId ? button(`Set to ${RESTOCK}`, restock, { name: `Set the item's stock to ${RESTOCK}` }) : null,
    rows.length > 0 && table(rows, [
      ['Item', (row) => h('span', 'line', visible(row.itemId)), 'wide'],
      ['On hand', (row) => number(row.onHand), 'number'],
      ['Reserved', (row) => number(row.reserved), 'number'],
    ]),
    !rows.some((row) => row.itemId === itemId) && h('p', 'padded muted', itemId ? `There is no ${visible(itemId)} yet. Set its stock first.` : 'Name an item.'));
}
