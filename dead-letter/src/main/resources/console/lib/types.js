/**
 * @typedef {object} Outcome
 * @property {string} status
 * @property {string} [reason]
 * @property {number} [version]
 *
 * @typedef {object} Letter
 * @property {string} id
 * @property {string} status
 * @property {string} topic
 * @property {boolean} sourceGuessed
 * @property {?number} partition
 * @property {?number} offset
 * @property {?string} key
 * @property {string} reason
 * @property {string} error
 * @property {?string} exception
 * @property {string} errorId
 * @property {?string} traceId
 * @property {?string} traceUrl
 * @property {number} replays
 * @property {?number} attempts
 * @property {string} group
 * @property {string} failedAt
 * @property {string} lastFailedAt
 * @property {number} size
 * @property {?string} preview
 * @property {?string} decodedPreview
 * @property {?string} cartId
 * @property {?string} commandId
 * @property {?string} blockedKey
 * @property {?Outcome} outcome
 * @property {?{size: number, sha256: ?string}} cut
 *
 * @typedef {{at: string, event: string, actor: ?string, detail: ?string}} HistoryEntry
 *
 * @typedef {{format: ?string, schemaId: ?number, value: unknown, error?: string}} Decoded
 *
 * @typedef {{items: Letter[], next: ?string, total: number, rest: ?{maxId: string, remaining: number}}} Listing
 *
 * @typedef {Letter & {deadLetterTopic: string, valueBase64: ?string, editBase64: ?string, stackTrace: ?string,
 *   decoded: ?Decoded, decodedEdit: ?Decoded,
 *   headers: {name: string, value: ?string}[], history: HistoryEntry[]}} Detail
 *
 * @typedef {{group: string, topic: string, reason: string, exception: ?string, error: string, count: number,
 *   open: number, lastFailedAt: string}} Group
 *
 * @typedef {{id: string, action: string, state: string, matched: number, queued: number, sent: number,
 *   awaiting: number, resolved: number, failedAgain: number, notSent: number, unconfirmed: number, cancelled: number,
 *   error: ?string, ratePerSecond: number, actor: string, createdAt: string, filter: Record<string, string>}} Job
 *
 * @typedef {Job & {letters: Letter[], topics: {topic: string, count: number, guessed: number}[], unblocks: string[],
 *   unblockCount: number, unblockKeyCount: number, maxId: string}} DryRun
 *
 * @typedef {{id: string, at: string, actor: string, action: string, letterId: ?string, replayId: ?string,
 *   detail: string}} AuditEntry
 *
 * @typedef {{cartId: string, since: string, commandId: string, letterId: ?string, parkedCount: number,
 *   parked: {commandId: string, type: string, itemId?: string, quantity?: number}[],
 *   held: {itemId: string, quantity: number}[]}} BlockedCart
 *
 * @typedef {{letterId: string, topic: string, consumerGroup: ?string, key: string, recordId: string, since: string,
 *   parkedCount: number}} BlockedKey
 *
 * @typedef {{in: number, out: number, lag: number}} Flow
 * @typedef {{at: string, flows: Record<string, Flow | undefined>}} Sample
 * @typedef {{state: string, restored: number, remaining: number, missing?: string[], cause?: string, warning?: string}} Recovery
 * @typedef {{up: boolean, healthy: boolean, stalled: boolean, breakers: Record<string, string>, recovery?: Recovery}} Service
 * @typedef {{standalone: boolean, commandsTopic: string, eventsTopic: string, zipkinUrl: string, openLetters: number,
 *   services: Record<string, Service>, samples: Sample[]}} Pipeline
 *
 * @typedef {{stopped: string[], failItems: {itemId: string, stage: string}[], slow: Record<string, number>}} Faults
 * @typedef {{cartId: string, version: number, stale?: boolean,
 *   lines: {itemId: string, quantity: number, held: boolean, attributes?: Record<string, string>}[]}} Cart
 * @typedef {{itemId: string, onHand: number, reserved: number, available: number}} Stock
 *
 * @typedef {object} Route
 * @property {string} path
 * @property {string | undefined} id
 * @property {Record<string, string>} query
 * @property {AbortSignal} signal Fires when the page is left.
 */

/**
 * @template T
 * @typedef {{items: T[], next: ?string}} Page
 */

export {};
