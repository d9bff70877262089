# Model-written. Each rule needs another talent of the generator.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: pools.example.com
spec:
  group: example.com
  names: {kind: Pool, plural: pools}
  scope: Namespaced
  versions:
  - name: v1
    served: true
    storage: true
    schema:
      openAPIV3Schema:
        type: object
        x-kubernetes-validations:
        - {rule: "self.metadata.name.size() <= 20", message: the name has at most 20 characters}
        properties:
          spec:
            type: object
            description: |-
              The wanted state of a pool.

              Validated by: self.low <=
              self.high
            required: [low, high]
            x-kubernetes-validations:
            - {rule: "self.low <= self.high", message: low must not be above high}
            - {rule: "self.tier == 'Gold' ? has(self.zone) : true", message: a Gold pool needs a zone}
            - {rule: "self.tier != 'Lead'", message: the enum already says so}
            - {rule: "dyn(self.low) != 7", message: outside the subset}
            - {rule: "self.high < 50", message: "self.high < 50 must hold"}
            properties:
              low: {type: integer, minimum: 0}
              high: {type: integer, minimum: 1, maximum: 99}
              tier: {type: string, enum: [Gold, Silver, Bronze], default: Bronze}
              zone:
                type: string
                maxLength: 12
                description: "Where it runs.\n\nIt must match ^[a-z]{2}-[0-9]+$."
                x-kubernetes-validations:
                - {rule: "self.matches('^[a-z]{2}-[0-9]+$')", message: a zone is two letters and a number}
                - {rule: "self == oldSelf", message: the zone cannot change}
              ports:
                type: array
                maxItems: 8
                x-kubernetes-validations:
                - {rule: "self.all(a, self.exists_one(b, a.name == b.name && a.number == b.number))", message: ports must differ}
                items:
                  type: object
                  required: [name, number]
                  properties:
                    name: {type: string, pattern: "^[a-z]+$", maxLength: 8}
                    number: {type: integer, minimum: 1, maximum: 65535}
              labels:
                type: object
                additionalProperties: {type: string}
                x-kubernetes-validations:
                - {rule: "self.all(k, !k.startsWith('sys/'))", message: keys must not start with sys/}
