import { svg } from './dom.js';

const PATHS = {
  pipeline: 'M3 12h4l3-7 4 14 3-7h4',
  letters: 'M4 6h16v12H4zM4 7l8 6 8-6',
  blocked: 'M6 11h12v9H6zM9 11V8a3 3 0 0 1 6 0v3',
  replay: 'M4.5 12a7.5 7.5 0 1 0 2.4-5.5L4 9M4 4v5h5',
  audit: 'M6 4h12v16H6zM9 9h6M9 13h6M9 17h3',
  play: 'M8 5l11 7-11 7z',
  check: 'M5 13l4 4L19 7',
  alert: 'M12 4l9 16H3zM12 10v4M12 17v.01',
  discard: 'M5 7h14M10 7V4h4v3M7 7l1 13h8l1-13',
  edit: 'M4 20l1-4L16 5l3 3L8 19z',
  external: 'M14 4h6v6M20 4l-9 9M18 14v6H4V6h6',
  theme: 'M20 14a8 8 0 1 1-10-10 7 7 0 0 0 10 10z',
  key: 'M11 12a4 4 0 1 1-8 0 4 4 0 0 1 8 0zM11 12h10M18 12v4',
  keyboard: 'M3 7h18v11H3zM7 11h.01M12 11h.01M17 11h.01M8 15h8',
  search: 'M17 11a6 6 0 1 1-12 0 6 6 0 0 1 12 0zM16 16l4 4',
};

/** @typedef {keyof typeof PATHS} IconName */

/** @param {IconName} name */
export function icon(name) {
  return svg('svg', { class: 'icon', viewBox: '0 0 24 24', 'aria-hidden': 'true' }, svg('path', { d: PATHS[name] }));
}
