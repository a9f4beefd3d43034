# yaml-language-server: $schema=node_modules/funqy/dist/func.schema.json
name: my-function
runtime: typescript
deploy:
  broker: default # one Trigger for each function, from its marker
