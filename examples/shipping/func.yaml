name: shipping
runtime: typescript
