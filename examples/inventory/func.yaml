name: inventory
runtime: typescript
deploy:
  broker: default
  bindings:
    - name: db
      postgresql: inventory-db # a Crunchy PostgresCluster; locally, the files in .bindings/db/
