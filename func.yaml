# Serves the uppercase example, so that `func` works at the root of this repository.
name: uppercase
runtime: typescript
build:
  entry: examples/uppercase/src/index.ts
