(** What featherstep's prover hands over. Nothing in it is believed, and no theorem's statement
    depends on it. The rules have the names and the order of the manual. *)

From Coq Require Import List NArith.
From Featherstep.Spec Require Import FG TL.

(** Which piece of a value's representation. *)
Inductive view := AsWhole | AsInner | AsBare | AsEntry (m : N) | AsHeld (m : N).

(** A set of TL values. [SPart x fs] is operand [x] of the lemma's call, and then the fields [fs].
    [SDeclared] is no such set: it marks the lemma for a method's own [m@T], which is called in the method form. *)
Inductive shape :=
| SAny | SMethod (m s : N) | SLiteral (c : literal) | SData (c : con) (parts : list shape)
| SClosure (env : list shape) (B : TL.exp) | SRelated (t : type) | SEntry (m s : N)
| SPart (x : nat) (fs : list nat) (w : view) | SDeclared
(** Under dictionaries: the coercion and the representation of type variable [p], and a part at that variable's bound. *)
| SEvidence (p : nat) | SRepresentation (p : nat) | SBounded (x : nat) (fs : list nat) (p : nat).

Definition is_a_function p := match p with SMethod _ _ | SClosure _ _ => true | _ => false end.

(** A scalar made of a lemma's variables, and of the method's result as the last one. *)
Inductive formula := FPart (x : nat) (fs : list nat) | FLiteral (c : literal) | FOp (p : prim) (fs : list formula).

(** What a worker's result is related to. With [Nothing], neither side returns. *)
Inductive gives := Result | Formula (f : formula) | Nothing.

(** The values that a lemma's operand may have. *)
Inductive pattern := AnyValue | ThisLiteral (c : literal) | ThisStruct (s : N) (fields : list pattern).

(** That method [of_name] of struct [of_receiver] is related to every function of a shape. A worker
    has an argument. Its accumulators are further variables, after the operands. It may be only for
    operands that match [of_operands], as far as that list goes. *)
Record lemma := Claim {
  of_name : N; of_receiver : N; of_function : shape; of_argument : option shape;
  accumulators : list type; of_result : gives; of_operands : list pattern }.

Inductive side := Fg | Tl.

(** An exit is a variable of TL's waiting expression. A lemma goes by its place in the certificate. *)
Inductive rule :=
| Done | Split (s : side) | Divide (s : side) (chosen : list N) | Unfold (s : side) | Hold | Match
| Recall (call : nat) | Fold (lemma : N) | Cut (exit : option nat)
| Merge (t : type) (exit : option nat) | Endless | Skip | Expand (lemma : option N) | Pair | Resume
| Print | Absurd | Run | Select (m : N) | Cast | Repeat.

(** Where main's two runs loop. FG takes [before_lap] steps to a call that fills the [holes] of [looping_call], and
    [lap] steps and one to the next. TL enters [looping_body], with its variables as a tuple of that shape. *)
Record laps := Laps {
  before_lap : N; lap : N; holes : nat; looping_call : FG.exp; looping_env : shape; looping_body : TL.exp }.

Inductive of_main := ByRules (rules : list rule) | ByLoops (L : laps).

Definition with_rules (L : lemma) (rules : list rule) := (L, rules).

Record certificate := Certificate {
  (** Bounds the moves between two rules, and the depth of values. *)
  fuel : N;
  (** Structs with no values. *)
  empty_structs : list N;
  (** Names of methods that always return. Each calls only itself and those after it. *)
  returning : list N;
  (** Methods that never return. *)
  endless_methods : list (N * N);
  (** Names of methods that may print. *)
  printing : list N;
  (** The types at which the source compares values. *)
  compared_types : list type;
  (** Each with the rule for each of its cases in turn, depth first. *)
  lemmas : list (lemma * list rule);
  main_proof : of_main }.
