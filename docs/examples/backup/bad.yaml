apiVersion: example.com/v1
kind: Backup
metadata:
  name: nightly
spec:
  minCopies: 9
  maxCopies: 7
  volumes:
    - name: data
      path: /var/lib/db
