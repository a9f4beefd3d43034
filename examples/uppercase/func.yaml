name: uppercase
runtime: typescript
