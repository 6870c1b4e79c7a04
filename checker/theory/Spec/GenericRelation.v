(** The repaired relation for FGG, at closed types. Evidence is in negative position, like arguments. *)

From Coq Require Import List Arith.
From Featherstep.Spec Require Import Reduction FGG FGGTyping TL Dictionaries.
From Featherstep.Spec Require Values Repaired Halves.
Import ListNotations.

(** A closed type that is made of the program's own, and one whose head may be hidden. *)
Definition ground D t := is_scoped D 0 0 t = true.
Definition formed D t := is_formed D 0 t = true.

Definition rep := representation (fun _ => unbound).

Inductive Forall3 {A B C} (P : A -> B -> C -> Prop) : list A -> list B -> list C -> Prop :=
| all_nil : Forall3 P [] [] []
| all_cons a b c l m n : P a b c -> Forall3 P l m n -> Forall3 P (a :: l) (b :: m) (c :: n).

Definition reaches Phi E (P : exp -> Prop) := exists N V, steps (TL.step Phi) N E V /\ P V.

(** If [P] holds then [E] reaches a term of [Q], and if not then it panics. *)
Definition tries Phi E (P : Prop) Q := P /\ reaches Phi E Q \/ ~ P /\ reaches Phi E TL.panic.

Section Relation.
Variables (D : decls) (represented : bool).

Definition reps ts := if_represented represented (map rep ts).

(** [entry s ts m Y] says that [Y] is related to method [m] of the struct [s], with the arguments [ts]. *)
Inductive values (entry : N -> list type -> N -> exp -> Prop) : type -> FGG.exp -> exp -> Prop :=
| red_rel_struct s ts vs Vs : is_struct D s = true -> formed D (TNamed s ts) ->
    Forall3 (values entry) (map (inst ts) (fields D s)) vs Vs ->
    values entry (TNamed s ts) (Node (OStruct s ts) vs) (built (K s) (Vs ++ reps ts))
| red_rel_iface i us s ts v V Ys : is_interface D i = true -> is_interface D s = false -> ground D (TNamed s ts) ->
    subtype D [] (TNamed s ts) (TNamed i us) = true -> values entry (TNamed s ts) v V ->
    Forall2 (fun m Y => Values.function Y /\ entry s ts m Y) (names D i) Ys ->
    values entry (TNamed i us) v (built (K i) (V :: Ys))
| red_rel_scalar c : is_allowed D c = true -> values entry (TNamed (kind c) []) (Literal c) (scalar c).

Variables (Phi : bindings) (h : Repaired.half).

Notation reaches := (reaches Phi).

(** red-rel-evidence, for [t] at the bound [u]. [below d] is the relation on values at the index less [d]. *)
Definition red_rel_evidence (below : nat -> type -> FGG.exp -> exp -> Prop) t u C :=
  ground D t /\ is_bound D u = true /\ subtype D [] t u = true /\ closed_value C /\
  forall d v V, below d t v V -> reaches (App C V) (below d u v).

Definition red_rel_exp := Halves.red_rel_exp (FGG.step D) (FGG.panic D) Phi h.
Definition or_writes := Halves.or_writes (FGG.step D) (FGG.panic D) (FGG.writes D) Phi h.

(** red-rel-method. *)
Fixpoint method k s ts m Y :=
  match k with
  | 0 => True
  | S j =>
      let below d := values (method (j - d)) in
      method j s ts m Y /\
      forall M v V, lookup D m s = Some M -> values (method j) (TNamed s ts) v V ->
      let R := inst_spec ts (signature M) in
      reaches (App Y V) (fun F => TL.value F /\
        forall us Cs vs Vs, Forall3 (red_rel_evidence below) us (map (fill us) (own_bounds R)) Cs ->
        Forall3 (values (method j)) (map (fill us) (params R)) vs Vs ->
        red_rel_exp (fun d => or_writes (fun i => values (method (j - d - i)) (fill us (result R))) (j - d)) j
          (FGG.subst (ts ++ us) (v :: vs) (body M)) (App F (tuple (Vs ++ Cs ++ reps us))))
  end.

Definition related k t := red_rel_exp (fun d => or_writes (fun i => values (method (k - d - i)) t) (k - d)) k.
Definition is_evidence k := red_rel_evidence (fun d => values (method (k - d))).

(** [m@s] is related to its method, if the source has that. *)
Definition red_rel_decl k m s :=
  forall M ts Cs, lookup D m s = Some M -> Forall3 (is_evidence (k - 1)) ts (map (inst ts) (receiver_bounds M)) Cs ->
  reaches (applied m s ts (Cs ++ reps ts)) (fun Y => Values.function Y /\ method k s ts m Y).

Definition red_rel_decls k := forall m s, red_rel_decl k m s.

(** The same but for the [hidden] names, which a target need not define. *)
Definition red_rel_declared k hidden := forall m s, ~ In m hidden -> red_rel_decl k m s.

End Relation.

(** The same data, with the same types, and a function for each entry. *)
Definition matches D represented := values D represented (fun _ _ _ _ => True).
