import { h, svg } from './dom.js';
import { number } from './format.js';

const [WIDTH, HEIGHT, WINDOW_MILLIS] = [600, 150, 300_000];
const COMPACT = new Intl.NumberFormat('en', { notation: 'compact' });

/** @typedef {import('./types.js').Sample} Sample */
/** @typedef {{label: string, colour: string, value: (sample: Sample) => number | undefined}} Series */

/**
 * The last five minutes. A line breaks where Kafka gave no sample.
 * @param {string} title
 * @param {Sample[]} samples
 * @param {Series[]} series
 */
export function chart(title, samples, series) {
  const latest = samples.at(-1);
  const end = latest ? Date.parse(latest.at) : 0;
  const recent = samples.filter((sample) => end - Date.parse(sample.at) <= WINDOW_MILLIS);
  const top = roundUp(Math.max(...series.flatMap((each) => recent.map((sample) => each.value(sample) ?? 0)), 2));

  /** @param {Series} line */
  function path(line) {
    let pen = 'M';
    return recent.map((sample) => {
      const value = line.value(sample);
      const x = WIDTH * (1 - (end - Date.parse(sample.at)) / WINDOW_MILLIS);
      const step = value === undefined ? '' : `${pen}${x.toFixed(1)} ${(HEIGHT * (1 - value / top)).toFixed(1)}`;
      pen = value === undefined ? 'M' : 'L';
      return step;
    }).join('');
  }

  const legend = series.map((each) => {
    const value = latest && each.value(latest);
    return h('li', each.colour, each.label, h('b', {}, value === undefined ? '–' : number(value)));
  });
  return h('div', 'chart',
    h('div', 'chart-y', [top, top / 2, 0].map((value) => h('span', {}, COMPACT.format(value)))),
    svg('svg', { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, preserveAspectRatio: 'none', role: 'img', 'aria-label': title },
      [0, HEIGHT / 2, HEIGHT].map((y) => svg('path', { class: 'grid', d: `M0 ${y}H${WIDTH}` })),
      series.map((each) => svg('path', { class: `line ${each.colour}`, d: path(each) }))),
    h('div', 'chart-x', ['5 min ago', '4', '3', '2', '1', 'now'].map((label) => h('span', {}, label))),
    h('ul', 'legend', legend));
}

/** @param {number} value */
function roundUp(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([1, 2, 4, 6, 8].find((step) => step * power >= value) ?? 10);
}
