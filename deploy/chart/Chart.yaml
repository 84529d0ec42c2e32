apiVersion: v2
name: fuelplan
description: Where to refuel and how much to buy, as a gRPC service
type: application
version: 0.1.0
appVersion: 0.1.0
