name: gateway
runtime: typescript
