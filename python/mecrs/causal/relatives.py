"""The bits of `DagSample.relatives`."""

PARENT, ANCESTOR, DESCENDANT = 1, 2, 4
