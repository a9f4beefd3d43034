name: catalog
runtime: typescript
