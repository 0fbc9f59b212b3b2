# Ships the services' ECS log files to Elasticsearch, as the data stream filebeat-*.
filebeat.inputs:
  - type: filestream
    id: cartflow
    paths: [/var/log/cartflow/*.json]
    parsers:
      - ndjson:
          target: ""
          overwrite_keys: true
          expand_keys: true
          add_error_key: true

output.elasticsearch:
  hosts: ["http://elasticsearch:9200"]
