(** Coercions.v for any layout, and the other pieces of the translation that look into a value. *)

From Coq Require Import List Arith.
From Featherstep.Spec Require Import FG TL Typing Layouts Matching.
From Featherstep.Spec Require Coercions.
Import ListNotations.

(** [made], but with [Y] for the part that has the tag. *)
Definition but_tag {A} (Y : A) (made : head -> list A -> A) h parts := match h with Tag => Y | _ => made h parts end.

Section Coercions.
Variables (L : layout) (D : decls).
Notation implementers := (Coercions.implementers D).

Definition listed_in i := entries L (dictionary D i).
Definition entry_holes i := map Hole (each_item (length (listed_in i))).

(** * Taking an interface value apart

    Its tagged part is the one whose head is [$tag], or else [$value]. *)

Definition tagged_hole := if has_tag L then Tagging else Own.
Definition tag_parts := hd [] (headed Tag (interface_form L)).
Definition tag_is_applied := match tag_parts with [] => false | _ => true end.

(** The form of interface [i], with a variable for the tagged part. *)
Definition outer i := filled (but_tag (Hole Tagging) (made 0 i)) (Hole Own) (entry_holes i) (interface_form L).

(** How many parts the constructor of a value of struct [s] has. *)
Definition pieces s :=
  if is_scalar D s then 1 else match struct_pattern L s (length (fields D s)) with Made _ ps => length ps | Hole _ => 0 end.

(** The tagged part, if the value is of struct [s]. *)
Definition inner_parts i s :=
  if has_tag L then flat_map (fill (made s i) (Hole Own) (entry_holes i)) tag_parts
  else map (fun j => Hole (Piece j)) (seq 0 (pieces s)).
Definition inner i s := Made (Named (TStruct s)) (inner_parts i s).

(** The value itself, once the tagged part is matched. *)
Definition contents i s := if has_tag L then Hole Own else inner i s.

(** [case E of [K_s ... -> B s]], on a tagged part. *)
Definition by_tag i ss E (B : N -> TL.exp) :=
  Case E (map (fun s => (Named (TStruct s), length (inner_parts i s), each_part matching (B s) 0 (inner_parts i s))) ss).

(** The same on the whole value. [B s] is given the variable for each hole. *)
Definition by_type i ss E (B : N -> (hole -> TL.exp) -> TL.exp) :=
  let branch s := B s (variable (bound (inner i s) ++ bound (outer i))) in
  match outer i with
  | Hole _ => by_tag i ss E branch
  | p => matching p E (by_tag i ss (variable (bound p) tagged_hole) branch)
  end.

(** * Coercions *)

(** The entry that calls [m@s] with its [n] arguments. If it takes no receiver, that is the variable [x]. *)
Definition wrapper m s n x :=
  let ps := call_patterns (entry_form L) n in
  let scope := lambdas_scope ps in
  let receiver := if entry_takes_receiver L then variable scope Own else Var (length scope + x) in
  lambdas ps (call_by (method_form L) (Meth m s) receiver (map (variable scope) (each_item n))).

Definition entry_for s R := if entry_is_method L then Meth (name R) s else wrapper (name R) s (length (params R)) 0.

Definition cons_struct_iface s u := Lam (interface_data L u s (Var 0) (map (entry_for s) (listed_in u))).

Definition cons_iface_iface i u :=
  let kept (var : hole -> TL.exp) := map (fun R => var (Item (Coercions.position (name R) (dictionary D i)))) (listed_in u) in
  if tag_is_applied then Lam (by_type i (implementers i) (Var 0) (fun s var => interface_data L u s (var Own) (kept var)))
  else
    let var := variable (lambda_scope (outer i)) in
    lambda (outer i) (filled (but_tag (var Tagging) (data 0 u)) (var Own) (kept var) (interface_form L)).

Definition destr_iface_struct i s :=
  let p := with_part tagged_hole (inner i s) (outer i) in lambda p (written (variable (lambda_scope p)) (contents i s)).

Definition destr_iface_iface i u :=
  Lam (by_type i (implementers u) (Var 0) (fun s var => App (cons_struct_iface s u) (written var (contents i s)))).

Inductive td_cons : type -> type -> TL.exp -> Prop :=
| td_cons_struct_iface s u : Forall (has D (TStruct s)) (dictionary D u) ->
    is_hidden D (TStruct s) = false -> td_cons (TStruct s) (TIface u) (cons_struct_iface s u)
| td_cons_iface_iface i u : Forall (has D (TIface i)) (dictionary D u) ->
    td_cons (TIface i) (TIface u) (cons_iface_iface i u).

Inductive td_destr : type -> type -> TL.exp -> Prop :=
| td_destr_iface_struct i s : subtype D (TStruct s) (TIface i) ->
    td_destr (TIface i) (TStruct s) (destr_iface_struct i s)
| td_destr_iface_iface i u : td_destr (TIface i) (TIface u) (destr_iface_iface i u).

(** * Fields and calls *)

(** Field [f] of [E], a struct [s] that has [n]. *)
Definition access s n f E :=
  match struct_pattern L s n with Hole _ => E | p => matching p E (variable (bound p) (Item f)) end.

(** The call of [m], the method at place [j] of interface [i]. [Es] stand below [call_depth i] binders. *)
Definition call_depth i := if tag_is_applied then 2 else length (binding_scope (outer i)).

Definition call_iface i j m E Es :=
  if tag_is_applied then
    let pair s var := tuple [var Own; if has_entries L then var (Item j) else Meth m s] in
    Case (by_type i (implementers i) E pair) [(Tuple 2, 2, call_by (entry_form L) (Var 1) (Var 0) Es)]
  else
    let var := variable (binding_scope (outer i)) in
    let F := if has_entries L then var (Item j) else by_tag i (implementers i) (var tagged_hole) (Meth m) in
    binding_to (outer i) E (call_by (entry_form L) F (var Own) Es).

End Coercions.
