name: orders
runtime: typescript
deploy:
  broker: default # one Trigger for each function, from its marker
  sink: { broker: default } # where emit() sends
  delivery:
    retry: 3
    backoffPolicy: exponential
    backoffDelay: PT0.2S
    deadLetterSink: { service: orders, uri: /review }
