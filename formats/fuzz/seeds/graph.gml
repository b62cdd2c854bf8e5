graph [
  node [ id 1 label "S&#227;o" ]
  node [ id 2 ]
  edge [ source 1 target 2 ]
]
