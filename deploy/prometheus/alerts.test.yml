# promtool test rules deploy/prometheus/alerts.test.yml
rule_files: [alerts.yml]
tests:
  - name: a breaker alerts while its probes fail, and not when it rests half-open for lack of calls
    interval: 1m
    input_series:
      - series: resilience4j_circuitbreaker_state{job="cart-producer", name="kafka", state="open"}
        values: 1 0 1 0 1 0 0x10
      - series: resilience4j_circuitbreaker_state{job="cart-producer", name="kafka", state="half_open"}
        values: 0 1 0 1 0 1 1x10
      - series: resilience4j_circuitbreaker_calls_seconds_count{job="cart-producer", name="kafka", kind="failed"}
        values: 0+3x5 15x10
    alert_rule_test:
      - alertname: CartflowBreakerOpen
        eval_time: 5m
        exp_alerts:
          - exp_labels: {severity: critical, job: cart-producer, name: kafka}
            exp_annotations:
              summary: "Breaker kafka of cart-producer is open: the server behind it is failing"
      - alertname: CartflowBreakerOpen
        eval_time: 15m

  - name: lag alerts only once no record is being finished
    interval: 1m
    input_series:
      - series: cartflow_consumer_lag{group="inventory-consumer", topic="cart.commands"}
        values: 500x20
      - series: cartflow_consumer_records_total{group="inventory-consumer", topic="cart.commands"}
        values: 0+100x10 1000x10
    alert_rule_test:
      - alertname: CartflowConsumerStalled
        eval_time: 10m
      - alertname: CartflowConsumerStalled
        eval_time: 18m
        exp_alerts:
          - exp_labels: {severity: critical, group: inventory-consumer, topic: cart.commands}
            exp_annotations:
              summary: inventory-consumer has records of cart.commands waiting, and finishes none

  - name: one stalled instance alerts although another finishes records
    interval: 1m
    input_series:
      - series: cartflow_consumer_stalled{group="inventory-consumer", topic="cart.commands", instance="a"}
        values: 0x4 1x10
      - series: cartflow_consumer_records_total{group="inventory-consumer", topic="cart.commands", instance="b"}
        values: 0+100x15
    alert_rule_test:
      - alertname: CartflowConsumerStalled
        eval_time: 4m
      - alertname: CartflowConsumerStalled
        eval_time: 10m
        exp_alerts:
          - exp_labels: {severity: critical, group: inventory-consumer, topic: cart.commands}
            exp_annotations:
              summary: inventory-consumer has records of cart.commands waiting, and finishes none
