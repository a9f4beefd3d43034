name: payment
runtime: typescript
deploy:
  broker: default # one Trigger for each function, from its marker
  kafka:
    - name: refunds
      bootstrapServers: [my-cluster-kafka-bootstrap.kafka:9092]
      topics: [refunds]
      function: refund
  bindings:
    - name: gateway # its keys become files under $SERVICE_BINDING_ROOT/gateway
      secret: payment-gateway
