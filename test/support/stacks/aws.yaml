# Every kind of resource that a stack on AWS can have.
config:
  aws:region: eu-central-1
  galerakit:aws:
    zones: [eu-central-1a, eu-central-1b, eu-central-1c]
    publicKeys:
      - ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIPutYourOwnPublicKeyHere
    bastion:
      allow: [203.0.113.0/24]
    backupBucket: true
    tags:
      team: platform
  galerakit:ssh:
    user: deploy
  galerakit:cluster:
    name: shop
    version: "11.8"
    clients: [10.42.0.0/16]
    nodes:
      db1: { revision: 0 }
      db2: { revision: 0 }
      db3: { revision: 0 }
    databases:
      shop: { characterSet: utf8mb4 }
    users:
      app:
        grants:
          shop.*: [SELECT, INSERT, UPDATE, DELETE]
  galerakit:replicas:
    replica1: { revision: 0 }
  galerakit:backup:
    offsite: { password: a long enough password }
