import { send } from '../lib/api.js';
import { h } from '../lib/dom.js';
import { visible } from '../lib/format.js';
import { reload } from '../lib/live.js';
import { button, card, messageOf, toast } from '../lib/widgets.js';

const SERVERS = { kafka: 'Kafka', postgres: 'PostgreSQL', redis: 'Redis', zipkin: 'Zipkin' };
const SLOW_MILLIS = 2000;

/**
 * @param {import('../lib/types.js').Faults} faults
 * @param {() => string} item The item that the command form names.
 */
export function faultsCard({ stopped, failItems, slow }, item) {
  const failing = failItems.map(({ itemId, stage }) => h('span', 'badge bad', `${visible(itemId)} fails in ${stage}`));
  return card('Faults', button('Clear all', () => change({ action: 'clear' })),
    h('ul', 'switches',
      h('li', {},
        h('div', {}, h('b', {}, 'Fail the item'), h('p', 'muted small', 'Its commands throw, and block their cart.'), h('div', 'row', failing)),
        button('Fail item', () => change({ action: 'fail-item', itemId: item(), stage: 'inventory' }))),
      Object.entries(SERVERS).map(([server, name]) => {
        const on = stopped.includes(server);
        return toggle(`Stop ${name}`, on, { action: on ? 'start' : 'stop', server });
      }),
      Object.entries(slow).map(([stage, millis]) =>
        toggle(`Slow down ${stage}-consumer`, millis > 0, { action: 'slow', stage, millis: millis ? 0 : SLOW_MILLIS }))));
}

/**
 * @param {string} label
 * @param {boolean} on
 * @param {object} fault What a click sends.
 */
function toggle(label, on, fault) {
  async function click() {
    if (control.ariaBusy === 'true') return;
    control.ariaBusy = 'true';
    await change(fault);
    control.ariaBusy = null;
  }
  const control = h('button', { class: 'switch', role: 'switch', 'aria-checked': String(on), 'aria-label': label, click });
  return h('li', {}, label, control);
}

/** @param {object} fault */
async function change(fault) {
  await send('POST', '/api/local/faults', fault).catch((error) => toast(messageOf(error), 'bad'));
  reload();
}
