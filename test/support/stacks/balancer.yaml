# Own hosts behind the user's load balancer. Without a replica, the nodes take the backups.
config:
  galerakit:cluster:
    name: shop
    version: "11.8"
    endpoint: 192.0.2.10
    balancer: { sources: [192.0.2.8/30] }
    clients: [192.0.2.0/24]
    nodes:
      db1: { address: 192.0.2.21, disks: [/dev/vdb] }
