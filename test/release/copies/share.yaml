preset: share
count: 40
maxSize: 24KB
seed: pinned
awkwardNames: true
changes: { add: 10, modify: 10, append: 10, rename: 10, touch: 10, delete: 10 }
generation: 3
