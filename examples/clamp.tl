-- Wrong for one number: n > 1000 has become n >= 1002.
let
  clamp@A = \T. \(N,). #if(#ge(N, #int 1002), #int 1000, N);
in clamp@A (K_A ()) (#int 5,)
