apiVersion: v2
name: fuelplan
description: Where to refuel and how much to buy, as a gRPC service
type: application
version: 0.2.0
appVersion: 0.2.0
