(** What a case knows of its unknown values and types, and what follows from that at once. *)

From Coq Require Import List Arith Bool NArith.
From Featherstep.Spec Require Import Options FGG FGGTyping Dictionaries.
From Featherstep.Computing Require Import Tables.
From Featherstep.Checker Require Import Symbols.
From Featherstep.Checker Require Symbolic.
From Featherstep.GenericChecker Require Import Erasure.
Import ListNotations.
Local Open Scope lazy_bool_scope.

(** [Alias t u] is what the unknown type [t] has turned out to be. [OneOf] lists structs or descriptors.
    [Passed v t r] says that the assertion of [v] to [t] has given [r]. *)
Inductive finding :=
| IsType (t : term) | HasType (v t : term) | Alias (t u : term) | Below (t u : term) | OneOf (v : term) (ss : list N)
| Passed (v t r : term).

Record knowledge := Knowledge { unknowns : nat; findings : list finding; scalars : facts }.

Definition finding_that F it := Knowledge (unknowns F) (it :: findings F) (scalars F).
Definition knowing F fact := Knowledge (unknowns F) (findings F) (fact :: scalars F).

Definition next_unknown F := Unknown (unknowns F) anything.
Definition with_unknown F := Knowledge (S (unknowns F)) (findings F) (scalars F).

Inductive sort := AType | AValue (t : term).

Section Knowledge.
Variable T : setting.
Notation D := (source T).
Notation E := (erased T).

Definition descriptor_of h := (first_descriptor T + h)%N.
Definition described d := (d - first_descriptor T)%N.

(** * Types with variables, as terms *)

Fixpoint spelled ts us t :=
  match t with
  | TVar p => nth p ts (Built 0 [])
  | TOwn p => nth p us (Built 0 [])
  | TNamed h arguments => Built (descriptor_of h) (map (spelled ts us) arguments)
  end.

(** [ts] are for its variables, and [us] for its own ones. *)
Definition instance ts us t := need is_scoped D (length ts) (length us) t ;; Some (spelled ts us t).

Definition named (h : N) ts := need (h <? first_descriptor T)%N && (length ts =? arity D h) ;; Some (Built (descriptor_of h) ts).

(** The same, for a type whose head may be hidden. *)
Definition any_instance ts t :=
  match t with TNamed h arguments => us <- each_some (instance ts []) arguments ;; named h us | _ => instance ts [] t end.

(** * Parts *)

(** The parts of an unknown that is the struct [s]. If its type [t] is that struct too, its type arguments are those of [t]. *)
Definition parts_at v t s :=
  let all := Symbolic.fields_of E v s in
  match t with
  | Built d ts => if d == descriptor_of s then firstn (length (fields D s)) all ++ ts else all
  | _ => all
  end.

Section Facts.
Variable F : knowledge.

(** What an unknown or a part of one is. *)
Fixpoint sort_of v :=
  match v with
  | Unknown _ _ =>
      first_some (fun it =>
        match it with
        | IsType t => need same_term v t ;; Some AType
        | HasType u t => need same_term v u ;; Some (AValue t)
        | _ => None
        end) (findings F)
  | Part p s f =>
      whole <- sort_of p ;;
      match whole, nth_error (fields D s) f with
      | AValue t, Some u => u <- instance (skipn (length (fields D s)) (parts_at p t s)) [] u ;; Some (AValue u)
      | _, _ => Some AType
      end
  | _ => None
  end.

Fixpoint resolved_within (n : list finding) t :=
  match n, first_some (fun it => match it with Alias x u => need same_term t x ;; Some u | _ => None end) (findings F) with
  | _ :: n, Some u => resolved_within n u
  | _, _ => t
  end.
Definition resolved := resolved_within (findings F).

(** [v] must be known to be the struct or the descriptor [s]. *)
Definition parts v s :=
  let v := resolved v in match sort_of v with Some (AValue t) => parts_at v t s | _ => Symbolic.fields_of E v s end.
Definition fields_of v s := firstn (length (fields D s)) (parts v s).
Definition arguments_of v s := skipn (length (fields D s)) (parts v s).

Definition one_of v := first_some (fun it => match it with OneOf u ss => need same_term v u ;; Some ss | _ => None end) (findings F).

(** * Heads *)

Definition head_of t :=
  match resolved t with Built d _ => Some (described d) | t => match one_of t with Some [d] => Some (described d) | _ => None end end.

(** The arguments of a type whose head is [h]. *)
Definition type_arguments t h := parts t (descriptor_of h).

(** The interfaces that a type is known to implement, the oldest first. *)
Definition bounds_of t :=
  let t := resolved t in rev (flat_map (fun it => match it with Below x u => if same_term t x then [u] else [] | _ => [] end) (findings F)).

Definition supertypes v := match sort_of v with Some (AValue t) => t :: bounds_of t | _ => [] end.

(** The structs that a value may be, or the descriptors that a type may be. *)
Definition candidates v :=
  let v := resolved v in
  match one_of v, v with
  | Some ss, _ => Some ss
  | _, (Built s _ | Computed _ _ s) => Some [s]
  | _, Scalar c => Some [kind c]
  | _, _ =>
      what <- sort_of v ;;
      match what, first_some head_of (supertypes v) with
      | AType, _ => Some (map descriptor_of (heads D))
      | _, Some h => Some (inhabitants T h)
      | AValue t, None => match sort_of t with Some AType => Some (any_struct T) | _ => None end
      end
  end.

Definition for_each v test := match candidates v with Some ss => every test ss | None => false end.
Definition has_no_values v := for_each v (fun _ => false).
Definition only_struct v := match candidates v with Some [s] => Some s | _ => None end.

(** Even where [v] can be one struct only, it takes a split to learn what that says of the type variables. *)
Definition needs_split v :=
  match one_of v, sort_of v with
  | None, Some (AValue t) =>
      match head_of t, t, resolved t with
      | None, _, _ => true
      | Some h, Built _ _, _ => is_interface D h
      | _, _, Built _ (_ :: _) => true
      | Some h, _, _ => is_interface D h
      end
  | _, _ => false
  end.

Definition struct_of v := need negb (needs_split v) ;; only_struct v.
Definition is_struct_of v s := match struct_of v with Some r => r == s | None => false end.
Definition own_type_of v := s <- struct_of v ;; named s (arguments_of v s).

(** Whether an unknown, or a part of one, stands for something in every instance of the case. *)
Fixpoint is_meant v :=
  match v with
  | Unknown _ _ => if sort_of v then true else false
  | Part p s f =>
      is_meant p &&& match only_struct p with Some r => r == s | None => false end &&& negb (is_scalar D s) &&&
      (f <? length (Table.fields (Symbolic.tabled E) s))
  | _ => false
  end.

(** Whether it is a type that is made of the program's own. *)
Fixpoint is_ground t :=
  match t with
  | Built d ts => (first_descriptor T <=? d)%N &&& is_own D (described d) &&& (length ts =? arity D (described d)) &&& forallb is_ground ts
  | _ => is_meant t &&& match sort_of t with Some AType => true | _ => false end
  end.

Fixpoint equal_within n a b :=
  let (a, b) := (resolved a, resolved b) in
  same_term a b ||| Symbolic.is_stated_equal (scalars F) a b |||
  match n, struct_of a with
  | S n, Some s => negb (is_scalar D s) &&& is_struct_of b s &&& all2 (equal_within n) (parts a s) (parts b s)
  | _, _ => false
  end.
Definition equal := equal_within (depth T).

(** * Scalars

    FG's checker does all the arithmetic. It is told which structs the unknowns in the terms are. *)

Fixpoint structs_in n v :=
  match n, v with
  | 0, _ => []
  | S n, (Built _ vs | Computed _ vs _) => flat_map (structs_in n) vs
  | S n, _ =>
      match struct_of v with
      | Some s => if is_meant v then Among v [s] :: flat_map (structs_in n) (fields_of v s) else []
      | None => []
      end
  end.

Definition facts_on vs := flat_map (structs_in (depth T)) vs ++ scalars F.
Definition all_facts_on vs := facts_on (vs ++ flat_map (fun fact => match fact with Truth v _ => [v] | _ => [] end) (scalars F)).

Definition primitive_on p vs := Symbolic.primitive_at E (facts_on vs) p anything vs.
Definition literal_of := Symbolic.literal_of (scalars F).

End Facts.
End Knowledge.
