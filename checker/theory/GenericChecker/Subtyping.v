(** Subtyping between types with unknowns in them: to decide it, and to suppose it. *)

From Coq Require Import List Arith Bool NArith.
From Featherstep.Spec Require Import Options FGG FGGTyping Dictionaries.
From Featherstep.Computing Require Import Tables.
From Featherstep.Checker Require Import Symbols.
From Featherstep.Checker Require Symbolic.
From Featherstep.GenericChecker Require Import Erasure Knowledge.
Import ListNotations.
Local Open Scope lazy_bool_scope.

Inductive goal := Equal (t u : term) | Within (t u : term).

(** An answer, or the unknown on whose head it depends. *)
Inductive answer A := Known (a : A) | Depends (v : term).
Arguments Known {A}.
Arguments Depends {A}.

Definition is_yes a := match a with Known true => true | _ => false end.

Definition both a b :=
  match a, b with Known false, _ | _, Known false => Known false | Known true, _ => b | _, _ => a end.

(** Goals that must all hold, where [None] is false. *)
Definition together (a b : option (list goal)) := gs <- a ;; hs <- b ;; Some (gs ++ hs).

Definition pairwise {A} (f : A -> A -> option (list goal)) :=
  fix all l m := match l, m with [], [] => Some [] | a :: l, b :: m => together (f a b) (all l m) | _, _ => None end.

Section Subtyping.
Variable T : setting.
Notation D := (source T).

(** That [a], with [ts] for its variables, is [b] with [us]. No variable stands for a type with a method's own in it. *)
Fixpoint alike ts us a b :=
  match a, b with
  | TOwn p, TOwn q => need p =? q ;; Some []
  | TNamed h xs, TNamed g ys => need h == g ;; pairwise (alike ts us) xs ys
  | _, _ => t <- instance T ts [] a ;; u <- instance T us [] b ;; Some [Equal t u]
  end.

(** That [h[ts]] has the method [m] of [i[us]]: it meets the receiver's bounds, and the signatures are the same. *)
Definition has_method h ts i us m :=
  R <- header D h m ;;
  Q <- header D i m ;;
  need length (params R) =? length (params Q) ;;
  together (Some (if is_interface D h then [] else zip_with Within ts (map (spelled T ts []) (bounds_for D h m))))
    (pairwise (alike ts us) (FGGTyping.parts R) (FGGTyping.parts Q)).

(** The goals that together are this one. These are <:-struct and <:-iface. *)
Definition premises F g :=
  let '(Equal t u | Within t u) := g in
  let (t, u) := (resolved F t, resolved F u) in
  if same_term t u then Known (Some []) else
  match head_of T F u with
  | None => Depends u
  | Some i =>
      let us := type_arguments T F u i in
      let by_head goals := match head_of T F t with Some h => Known (goals h (type_arguments T F t h)) | None => Depends t end in
      match g with
      | Equal _ _ => by_head (fun h ts => need h == i ;; pairwise (fun t u => Some [Equal t u]) ts us)
      | Within _ _ =>
          if negb (is_interface D i) then Known (Some [Equal t u]) else
          if negb (is_ground T F t) then Depends t else
          if is_nil (names D i) then Known (Some []) else
          by_head (fun h ts => fold_right (fun m => together (has_method h ts i us m)) (Some []) (names D i))
      end
  end.

Fixpoint decide_within n F g :=
  match n with
  | 0 => let '(Equal t _ | Within t _) := g in Depends t
  | S n =>
      if match g with Within t u => existsb (fun b => is_yes (decide_within n F (Within b u))) (bounds_of F t) | _ => false end
      then Known true else
      match premises F g with
      | Known (Some gs) => fold_right (fun g later => both later (decide_within n F g)) (Known true) gs
      | Known None => Known false
      | Depends v => Depends v
      end
  end.
Definition decide := decide_within (depth T).
Definition is_within F t u := is_yes (decide F (Within t u)).

(** The premise of fg-assert: whether [v] has the type [u]. *)
Definition passes F v u :=
  if existsb (fun t => is_within F t u) (supertypes T F v) then Known true else
  let at_struct s := match named T s (arguments_of T F v s) with Some t => decide F (Within t u) | None => Depends v end in
  match candidates T F v, struct_of T F v with
  | _, Some s => at_struct s
  | Some (s :: ss), _ =>
      match at_struct s with
      | Known b => if every (fun s => match at_struct s with Known c => eqb b c | _ => false end) ss then Known b else Depends v
      | _ => Depends v
      end
  | _, _ => Depends v
  end.
Definition has_type F v t := is_yes (passes F v t).

Fixpoint is_inside n F x t :=
  match n, head_of T F t with
  | S n, Some h => existsb (fun u => same_term x (resolved F u) ||| is_inside n F x u) (type_arguments T F t h)
  | _, _ => false
  end.

(** What is known if the goals hold too, unless they cannot. *)
Fixpoint suppose_within n F goals :=
  match n, goals with
  | S n, g :: later =>
      match premises F g, g with
      | Known None, _ => None
      | Known (Some gs), _ => suppose_within n F (rev gs ++ later)
      | Depends _, Equal t u =>
          let (x, other) := if head_of T F u then (resolved F t, u) else (resolved F u, t) in
          need negb (is_inside (depth T) F x other) ;;
          suppose_within n (finding_that F (Alias x other)) (rev (map (Within other) (bounds_of F x)) ++ later)
      | Depends _, Within t u => suppose_within n (if head_of T F u then finding_that F (Below (resolved F t) u) else F) later
      end
  | _, _ => Some F
  end.
Definition suppose F goals := suppose_within (depth T) F (rev goals).

(** What is known if the value or type [v] is one of [ss], unless it cannot be. One struct has all the types that [v] has. *)
Definition narrowed F v ss :=
  let v := resolved F v in
  let F := finding_that F (OneOf v ss) in
  match ss, sort_of T F v with
  | [s], Some (AValue _) =>
      match named T s (arguments_of T F v s) with Some t => suppose F (map (Within t) (supertypes T F v)) | None => Some F end
  | [_], Some AType => suppose F (map (Within v) (bounds_of F v))
  | _, _ => Some F
  end.

(** * New unknowns *)

Fixpoint with_types F count :=
  match count with
  | 0 => (F, [])
  | S count => let t := next_unknown F in let (F, ts) := with_types (finding_that (with_unknown F) (IsType t)) count in (F, t :: ts)
  end.

Definition with_bounds F ts bs := Knowledge (unknowns F) (zip_with Below ts bs ++ findings F) (scalars F).

Definition with_value F t := finding_that (with_unknown F) (HasType (next_unknown F) t).

Fixpoint with_values F ts :=
  match ts with [] => (F, []) | t :: ts => let v := next_unknown F in let (F, vs) := with_values (with_value F t) ts in (F, v :: vs) end.

(** * Calls *)

(** The bounds, the parameters' types and the result's, with [ts] for the receiver's variables and [us] for the method's. *)
Definition signature_at ts us R :=
  bs <- each_some (instance T ts us) (own_bounds R) ;;
  ps <- each_some (instance T ts us) (params R) ;;
  t <- instance T ts us (result R) ;;
  Some (bs, ps, t).

(** The same for the method [m] of [v]: by a type that it has, by its struct, or since each struct that it may be has the same. *)
Definition signature_of F v m us :=
  let by_type t := h <- head_of T F t ;; R <- header D h m ;; signature_at (type_arguments T F t h) us R in
  match first_some by_type (supertypes T F v ++ match own_type_of T F v with Some t => [t] | None => [] end) with
  | None =>
      ss <- candidates T F v ;;
      R <- header D (hd 0%N ss) m ;;
      need for_each T F v (fun s => same_spec (header D s m) (Some R)) ;;
      signature_at [] us R
  | found => found
  end.

(** Whether [v] meets the receiver bounds of its method [m]: it is inside an interface that has [m], or each struct is seen to. *)
Definition has_method_of F v m :=
  existsb (fun t => match head_of T F t with Some i => is_interface D i &&& member m (names D i) | None => false end) (supertypes T F v) |||
  for_each T F v (fun s =>
    let ts := arguments_of T F v s in
    match each_some (instance T ts []) (bounds_for D s m) with Some bs => all2 (is_within F) ts bs | None => false end).

(** A value of the struct [s], unless it would be ill typed. *)
Definition struct_value F s ts vs :=
  _ <- named T s ts ;;
  us <- each_some (instance T ts []) (fields D s) ;;
  need is_struct D s &&& all2 (has_type F) vs us ;;
  Some (Symbolic.rebuilt (erased T) s (vs ++ ts)).

End Subtyping.
