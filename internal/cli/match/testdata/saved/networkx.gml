graph [
  node [
    id 0
    label "job1"
    bipartite 1
  ]
  node [
    id 1
    label "job2"
    bipartite 1
  ]
  node [
    id 2
    label "job3"
    bipartite 1
  ]
  node [
    id 3
    label "job4"
    bipartite 1
  ]
  node [
    id 4
    label "worker1"
    bipartite 0
  ]
  node [
    id 5
    label "worker2"
    bipartite 0
  ]
  node [
    id 6
    label "worker3"
    bipartite 0
  ]
  edge [
    source 0
    target 4
    weight 12.5
  ]
  edge [
    source 0
    target 5
    weight 33.0
  ]
  edge [
    source 0
    target 6
    weight 18.25
  ]
  edge [
    source 1
    target 4
    weight 40.25
  ]
  edge [
    source 1
    target 5
    weight 9.75
  ]
  edge [
    source 1
    target 6
    weight 27.5
  ]
  edge [
    source 2
    target 4
    weight 7.5
  ]
  edge [
    source 2
    target 5
    weight 21.5
  ]
  edge [
    source 2
    target 6
    weight 45.0
  ]
  edge [
    source 3
    target 4
    weight 31.0
  ]
  edge [
    source 3
    target 5
    weight 8.25
  ]
  edge [
    source 3
    target 6
    weight 60.5
  ]
]
