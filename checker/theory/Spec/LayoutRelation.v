(** Values.v and Repaired.v, with the forms of a layout in place of the paper's. *)

From Coq Require Import List.
From Featherstep.Spec Require Import Reduction FG TL Layouts.
From Featherstep.Spec Require Values Repaired.
Import ListNotations.

Section Values.
(** [entry M v Y] relates the function [Y] to the method [M], in a dictionary beside [v]. *)
Variables (L : layout) (D : decls) (entry : method -> FG.exp -> TL.exp -> Prop).

Definition slot s v R Y :=
  Values.function Y /\ exists M, lookup D (name R) s = Some M /\ signature M = R /\ entry M v Y.

Inductive values : type -> FG.exp -> TL.exp -> Prop :=
| red_rel_struct s ts vs Vs : declaration D s = Some ts -> all_related ts vs Vs ->
    values (TStruct s) (Struct s vs) (struct_data L s Vs)
| red_rel_iface i s v V Ys : values (TStruct s) v V -> Forall2 (slot s v) (entries L (dictionary D i)) Ys ->
    subtype D (TStruct s) (TIface i) -> values (TIface i) v (interface_data L i s V Ys)
(** Extended. *)
| red_rel_scalar c : is_allowed D c = true -> values (TStruct (kind c)) (Literal c) (scalar c)
with all_related : list type -> list FG.exp -> list TL.exp -> Prop :=
| none_related : all_related [] [] []
| more_related t v V ts vs Vs : values t v V -> all_related ts vs Vs ->
    all_related (t :: ts) (v :: vs) (V :: Vs).

End Values.

(** The type of a hole in a call of [M]. *)
Definition type_at M x :=
  match x with Item j => nth j (params (signature M)) (TStruct 0) | _ => TStruct (receiver M) end.

(** An entry with no [$receiver] is related to its method at the one receiver that holds it. *)
Definition captured {A} L (receiver : A) := if entry_takes_receiver L then [] else [receiver].

Section Repaired.
Variables (L : layout) (D : decls) (Phi : bindings) (h : Repaired.half).

(** [F] has had the operands [us], and takes the applications [ps] one by one. Each but the last reaches
    a value on all related values of the holes so far. The last is as [finally] says. *)
Fixpoint takes entry M (finally : list FG.exp -> TL.exp -> Prop) ps us F :=
  match ps with
  | [] => False
  | p :: rest =>
      forall vs Vs A, all_related L D entry (map (type_at M) (holes_in p)) vs Vs -> spells [p] Vs [A] ->
      match rest with
      | [] => finally (us ++ vs) (App F A)
      | _ => exists N G, steps (TL.step Phi) N (App F A) G /\ TL.value G /\ takes entry M finally rest (us ++ vs) G
      end
  end.

(** A call that is one application takes one step first. Nothing else would pay for the index in the target half. *)
Definition once_entered (ps : list pattern) (P : TL.exp -> Prop) E :=
  match ps with [_] => exists E', TL.step Phi E E' /\ P E' | _ => P E end.

Definition as_entry (method : list form -> method -> list FG.exp -> TL.exp -> Prop) M v :=
  method (entry_form L) M (captured L v).

(** red-rel-method, for a function [Y] that is called by the form [fs] and has the operands [us] already. *)
Fixpoint method k fs M us Y :=
  match k with
  | 0 => True
  | S j =>
      let ps := call_patterns fs (length (params (signature M))) in
      let results k' := Repaired.or_writes D Phi h (fun i => values L D (as_entry (method (j - k' - i))) (result (signature M))) (j - k') in
      method j fs M us Y /\
      takes (as_entry (method j)) M (fun vs => once_entered ps (Repaired.red_rel_exp D Phi h results j (FG.subst vs (body M)))) ps us Y
  end.

Definition entry_at k := as_entry (method k).
Definition results k t := Repaired.or_writes D Phi h (fun i => values L D (entry_at (k - i)) t) k.
Definition related k t := Repaired.red_rel_exp D Phi h (fun k' => results (k - k') t) k.

Definition red_rel_decls k := forall m s M, lookup D m s = Some M -> method k (method_form L) M [] (Meth m s).

(** Extended. The same but for the [hidden] names, which a target need not define. *)
Definition red_rel_declared k hidden :=
  forall m s M, ~ In m hidden -> lookup D m s = Some M -> method k (method_form L) M [] (Meth m s).

End Repaired.
