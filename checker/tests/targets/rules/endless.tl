let
  loop@A = \X. \(). loop@A X ();
  boxed@A = \X. \(). loop@A X ();
in K_A ()
