spring:
  # Tomcat, access control and the export of spans are set up as in Cartflow.
  config.import: classpath:cartflow/messaging.yaml,classpath:cartflow/web.yaml
  datasource.hikari.data-source-properties.prepareThreshold: 1
  data.redis.repositories.enabled: false
  flyway:
    schemas: inventory
    locations: classpath:db/inventory
