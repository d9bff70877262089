# A model-written example: a schedule of backups.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: backups.example.com
spec:
  group: example.com
  scope: Namespaced
  names: {kind: Backup, plural: backups}
  versions:
    - name: v1
      served: true
      storage: true
      schema:
        openAPIV3Schema:
          type: object
          required: [spec]
          properties:
            spec:
              type: object
              description: What to back up, and how many copies to keep.
              required: [minCopies, maxCopies]
              x-kubernetes-validations:
                - rule: self.mode != 'Incremental' || has(self.fullEvery)
                  message: an Incremental backup needs fullEvery
              properties:
                minCopies:
                  type: integer
                  description: The fewest copies to keep.
                maxCopies:
                  type: integer
                  description: The most copies to keep.
                mode:
                  type: string
                  enum: [Full, Incremental]
                  default: Full
                fullEvery:
                  type: string
                  format: duration
                  description: The time between two full backups.
                bandwidth:
                  x-kubernetes-int-or-string: true
                volumes:
                  type: array
                  maxItems: 16
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys: [name]
                  items:
                    type: object
                    required: [name]
                    properties:
                      name:
                        type: string
                        maxLength: 63
                        x-kubernetes-validations:
                          - rule: self.matches('^[a-z][a-z0-9-]*$')
                            message: name must be lower-case letters, digits and dashes
                      path:
                        type: string
                        maxLength: 256
                        description: The folder to copy, if not the whole volume.
