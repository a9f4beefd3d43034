# yaml-language-server: $schema=node_modules/funqy/dist/func.schema.json
name: my-function
runtime: typescript
deploy:
  kafka:
    - name: orders
      bootstrapServers: [my-cluster-kafka-bootstrap.kafka:9092] # as Strimzi's quick start names it
      topics: [orders]
