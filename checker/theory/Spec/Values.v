(** red-rel-struct and red-rel-iface, which the repair leaves as they are.

    An index enters these rules only through the entries of dictionaries. So they are stated for any
    relation [entry] between methods and functions, and each reading puts in its own at index k. The
    figure also asks for every smaller index, which adds nothing: both readings are monotone. *)

From Coq Require Import List.
From Featherstep.Spec Require Import FG TL.
Import ListNotations.

(** An entry is a method's name, or a closed lambda as in the paper's Section 2. *)
Definition function Y := closed_value Y /\ is_function Y = true.

Section Values.
Variables (D : decls) (entry : method -> TL.exp -> Prop).

Definition slot s R Y :=
  function Y /\ exists M, lookup D (name R) s = Some M /\ signature M = R /\ entry M Y.

Inductive values : type -> FG.exp -> TL.exp -> Prop :=
| red_rel_struct s ts vs Vs : declaration D s = Some ts -> all_related ts vs Vs ->
    values (TStruct s) (Struct s vs) (tagged (TStruct s) Vs)
| red_rel_iface i s v V Ys : values (TStruct s) v V -> Forall2 (slot s) (dictionary D i) Ys ->
    is_hidden D (TStruct s) = false -> values (TIface i) v (tagged (TIface i) (V :: Ys))
(** Extended. *)
| red_rel_scalar c : is_allowed D c = true -> values (TStruct (kind c)) (Literal c) (scalar c)
with all_related : list type -> list FG.exp -> list TL.exp -> Prop :=
| none_related : all_related [] [] []
| more_related t v V ts vs Vs : values t v V -> all_related ts vs Vs ->
    all_related (t :: ts) (v :: vs) (V :: Vs).

(** red-rel-decls. *)
Definition red_rel_decls := forall m s M, lookup D m s = Some M -> entry M (Meth m s).

(** Extended. The same but for the [hidden] names, which a target need not define. *)
Definition red_rel_declared hidden := forall m s M, ~ In m hidden -> lookup D m s = Some M -> entry M (Meth m s).

End Values.
