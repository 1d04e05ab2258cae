# Every kind of resource that a stack on its own hosts can have.
config:
  galerakit:cluster:
    name: shop
    version: "11.8"
    endpoint: 192.0.2.10
    clients: [192.0.2.0/24]
    nodes:
      db1: { address: 192.0.2.11, disks: [/dev/vdb] }
      db2: { address: 192.0.2.12, storage: directories }
    arbitrators:
      arbiter: { address: 192.0.2.13 }
    databases:
      shop: {}
    users:
      app: { grants: { shop.*: [ALL] } }
      report@eu: { grants: { shop.*: [SELECT] } }
  galerakit:replicas:
    replica1: { address: 192.0.2.21, disks: [/dev/vdb] }
  galerakit:firewall:
    allow: [{ port: 9104, from: [192.0.2.50] }]
    forward: [{ port: 13306, toPort: 3306, from: [192.0.2.50] }]
