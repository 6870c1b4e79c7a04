(** The cost table, and the rows of it that a run uses. *)

From Coq Require Import List.
From Featherstep.Spec Require Import FG TL Typing Values.
Import ListNotations.

Inductive row :=
  Access | CallStruct | CallIface | AssertStruct | AssertIface | SubStruct | SubIface.

(** The FG and TL steps of each row. *)
Definition table r :=
  match r with
  | Access => (1, 2)
  | CallStruct => (1, 4) | CallIface => (1, 6)
  | AssertStruct => (1, 4) | AssertIface => (1, 5)
  | SubStruct => (0, 1) | SubIface => (0, 3)
  end.

Definition fg_cost rows := list_sum (map (fun r => fst (table r)) rows).
Definition tl_cost rows := list_sum (map (fun r => snd (table r)) rows).

Definition by_kind {A} t (of_struct of_iface : A) :=
  match t with TStruct _ => of_struct | TIface _ => of_iface end.

Definition sub_rows t u := if type_eq_dec t u then [] else [by_kind t SubStruct SubIface].

(** Two values match if they have the same data, and every dictionary holds the names [m@T]. *)
Definition by_name M Y := Y = Meth (name (signature M)) (receiver M).
Definition matches D := values D by_name.

Section Cost.
Variable D : decls.

(** [uses G vs e v rows]: with [vs] for its variables, [e] evaluates to [v] and uses these rows of the
    table. This speaks of the source alone. *)
Inductive uses : list type -> list FG.exp -> FG.exp -> FG.exp -> list row -> Prop :=
| uses_var G vs x : uses G vs (FG.Var x) (nth x vs FG.unbound) []
| uses_struct G vs s es ws rows : all_use G vs es (fields D s) ws rows ->
    uses G vs (Struct s es) (Struct s ws) rows
| uses_field G vs e s ws f w rows : uses G vs e (Struct s ws) rows -> nth_error ws f = Some w ->
    uses G vs (Field e f) w (rows ++ [Access])
| uses_call G vs e s fs m M es ws w rows1 rows2 rows3 :
    uses G vs e (Struct s fs) rows1 -> lookup D m s = Some M ->
    all_use G vs es (params (signature M)) ws rows2 ->
    all_use (variables M) (Struct s fs :: ws) [body M] [result (signature M)] [w] rows3 ->
    uses G vs (Call e m es) w
      (rows1 ++ [by_kind (type_of D G e) CallStruct CallIface] ++ rows2 ++ rows3)
| uses_assert G vs e u v rows : uses G vs e v rows ->
    uses G vs (Assert e u) v (rows ++ [by_kind u AssertStruct AssertIface])
(** The same for expressions at wanted types. *)
with all_use :
  list type -> list FG.exp -> list FG.exp -> list type -> list FG.exp -> list row -> Prop :=
| none_use G vs : all_use G vs [] [] [] []
| more_use G vs e u v rows1 es us ws rows2 : uses G vs e v rows1 -> all_use G vs es us ws rows2 ->
    all_use G vs (e :: es) (u :: us) (v :: ws) (rows1 ++ sub_rows (type_of D G e) u ++ rows2).

End Cost.
