name: expenses
runtime: typescript
