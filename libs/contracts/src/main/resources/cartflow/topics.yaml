cartflow:
  topics:
    commands: cart.commands
    events: cart.events
    receipts: cartflow.receipts
