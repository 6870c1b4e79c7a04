(** The part of the checker that reads a program's text: which structs have values, which methods
    always or never return, and whether the target is closed. *)

From Coq Require Import List Arith Bool.
From Featherstep Require Import FG FGFacts Typing.
From Featherstep Require TL.
Import ListNotations.
Local Open Scope lazy_bool_scope.

Fixpoint member x xs := match xs with [] => false | y :: xs => (x =? y) ||| member x xs end.

Section Effects.
Variable D : decls.

(** The structs of type [t], apart from the [empty] ones. *)
Definition candidates empty t :=
  let all := match t with TStruct s => [s] | TIface _ => seq 0 (length (structs D)) end in
  filter (fun s => negb (member s empty) &&& subtypeb D (TStruct s) t) all.

(** The same, worked out once for each declared interface. *)
Definition tabled empty :=
  let table := map (fun i => candidates empty (TIface i)) (seq 0 (length (interfaces D))) in
  fun t =>
    match match t with TIface i => nth_error table i | _ => None end with
    | Some known => known
    | None => candidates empty t
    end.

Definition is_nil {A} (l : list A) := match l with [] => true | _ => false end.

(** Each has a field whose type has no other structs. Values are finite, so none has a value. *)
Definition are_empty empty :=
  forallb (fun s => existsb (fun t => is_nil (candidates empty t)) (fields D s)) empty.

Definition all_named m (test : method -> bool) :=
  forallb (fun M => if name (signature M) =? m then test M else true) (methods D).

(** [this], [this.f], [this.f.g] and so on. *)
Fixpoint is_rooted e := match e with Var 0 => true | Field e _ => is_rooted e | _ => false end.
Definition is_part e := match e with Field e _ => is_rooted e | _ => false end.

(** No assertion. It calls [m] only on a part of the receiver, and otherwise only what is [known]. *)
Fixpoint is_harmless m known e :=
  match e with
  | Var _ => true
  | Node o es =>
      forallb (is_harmless m known) es &&
      match o with
      | OAssert _ => false
      | OCall n => if n =? m then is_part (hd e es) else member n known
      | _ => true
      end
  end.

Fixpoint always_return names :=
  match names with
  | [] => true
  | m :: known => all_named m (fun M => is_harmless m known (body M)) && always_return known
  end.

Definition listed (ms : list (nat * nat)) m s := existsb (fun p => (fst p =? m) &&& (snd p =? s)) ms.

Fixpoint must_call ms G e :=
  match e with
  | Var _ => false
  | Node o es =>
      existsb (must_call ms G) es ||
      match o, type_of D G (hd e es) with
      | OCall m, TStruct s => listed ms m s
      | OCall m, TIface _ => all_named m (fun M => listed ms m (receiver M))
      | _, _ => false
      end
  end.

(** Each calls one of them, so none can be the first to return. *)
Definition never_return ms :=
  forallb (fun M => if listed ms (name (signature M)) (receiver M)
                    then must_call ms (variables M) (body M) else true) (methods D).

End Effects.

Fixpoint is_scoped depth E :=
  match E with
  | TL.Var i => i <? depth
  | TL.App F A => is_scoped depth F && is_scoped depth A
  | TL.Lam B => is_scoped (S depth) B
  | TL.Case E clauses =>
      is_scoped depth E && forallb (fun '(_, n, B) => is_scoped (n + depth) B) clauses
  | _ => true
  end.
