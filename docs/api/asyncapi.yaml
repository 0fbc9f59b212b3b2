asyncapi: 3.0.0
info:
  title: Cartflow topics
  version: "1"
  description: >-
    Operations are described from Cartflow's point of view. Delivery is at least once, but each command takes effect only once.
    The addresses are the default topic names.
  license:
    name: Apache-2.0
defaultContentType: application/json

servers:
  local:
    host: 127.0.0.1:9092
    protocol: kafka

channels:
  commands:
    address: cart.commands
    description: Keyed by cartId and partitioned with murmur2, as the Java client does. No header is required.
    messages:
      command:
        $ref: "#/components/messages/command"
  events:
    address: cart.events
    description: Keyed by cartId. An event may be published again, with the same eventId. A merge produces an event for each of its two carts.
    messages:
      event:
        $ref: "#/components/messages/event"
  stockChanges:
    address: cart.events.stock
    description: Keyed by itemId. A change may be published again, with the same changeId, and an item's changes may arrive in any order.
    messages:
      stockChange:
        $ref: "#/components/messages/stockChange"
  deadCommands:
    address: cart.commands-dlt
    messages:
      deadLetter:
        $ref: "#/components/messages/deadLetter"
  deadEvents:
    address: cart.events-dlt
    messages:
      deadLetter:
        $ref: "#/components/messages/deadLetter"
  receipts:
    address: cartflow.receipts
    description: Keyed by error id. A receipt tells the dead-letter service that a consumer has processed a replay.
    messages:
      receipt:
        $ref: "#/components/messages/receipt"

operations:
  decideCommand:
    action: receive
    channel:
      $ref: "#/channels/commands"
  publishEvent:
    action: send
    channel:
      $ref: "#/channels/events"
  publishStockChange:
    action: send
    channel:
      $ref: "#/channels/stockChanges"
  deadLetterCommand:
    action: send
    channel:
      $ref: "#/channels/deadCommands"
  deadLetterEvent:
    action: send
    channel:
      $ref: "#/channels/deadEvents"
  confirmReplay:
    action: send
    channel:
      $ref: "#/channels/receipts"

components:
  messages:
    command:
      payload:
        $ref: schemas/command.v1.json
      examples:
        - payload: {commandId: c-1, cartId: alice, type: ADD_ITEM, itemId: 85123A, quantity: 2}
        - payload: {commandId: c-2, cartId: alice, type: MERGE_CART, fromCartId: guest-7f3a}
        - payload: {commandId: c-3, cartId: alice, type: CHECKOUT, confirmWithin: 900}
        - payload: {commandId: c-4, cartId: alice, type: CONFIRM_ORDER, orderId: 0b6f6f0e-52a4-3c1d-9d1e-6f1f4f0f7a10}
        - payload: {commandId: c-5, cartId: alice, type: ADD_ITEMS, lines: [{itemId: ring-7, quantity: 1, attributes: {engraving: For Mum}}, {itemId: box, quantity: 1}]}
        - payload: {commandId: c-6, cartId: alice, type: CANCEL_LINES, orderId: 0b6f6f0e-52a4-3c1d-9d1e-6f1f4f0f7a10, lines: [{itemId: 85123A, quantity: 1}], restock: false}
    event:
      payload:
        $ref: schemas/event.v1.json
    stockChange:
      payload:
        $ref: schemas/stock-change.v1.json
    receipt:
      payload:
        $ref: schemas/receipt.v1.json
    deadLetter:
      description: The key and the value are the failed record's original bytes, unless the header cartflow-cut-size marks the dead letter as truncated.
      contentType: application/octet-stream
      headers:
        $ref: schemas/dead-letter-headers.v1.json
