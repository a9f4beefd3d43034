# yaml-language-server: $schema=node_modules/funqy/dist/func.schema.json
name: my-function
runtime: typescript
