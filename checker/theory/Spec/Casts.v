(** The TL functions that compute on representations, and the translation of a whole program. Each function
    returns if all its checks pass, and otherwise finds no clause, which is a panic. *)

From Coq Require Import List Arith Bool.
From Featherstep.Spec Require Import FGG FGGTyping TL Dictionaries.
Import ListNotations.

(** What the rules leave open: whether there are representations, which interfaces get a [coerce'I@'], and in
    which order its clause for a type makes its checks. *)
Record choices := Choices { represented : bool; coerced : list N; rank : N -> N -> exp -> nat }.

Definition pair_eq_dec (a b : type * type) : {a = b} + {a <> b} := ltac:(decide equality; apply type_eq_dec).
Definition same_pair a b := if pair_eq_dec a b then true else false.

(** The first of each. *)
Definition distinct l := rev (nodup pair_eq_dec (rev l)).

Fixpoint inserted {A} (key : A -> nat) a l :=
  match l with b :: rest => if key a <=? key b then a :: l else b :: inserted key a rest | [] => [a] end.

(** The operations in an expression. *)
Fixpoint operations e :=
  match e with
  | FGG.Var _ => []
  | Node o es =>
      o :: flat_map operations es ++
      match o with OLet _ _ _ _ rest => operations rest | OIf _ _ _ a b => operations a ++ operations b | _ => [] end
  end.

Definition all_operations P := flat_map operations (FGG.main P :: map body (methods (declarations P))).

(** The types of the assertions that need a cast. *)
Definition casts P :=
  flat_map (fun o => match o with OAssert u | OConvert _ u => filter (needs_cast (declarations P)) [u] | _ => [] end) (all_operations P).

(** The heads that [cast@'] has a clause for. A variable may stand for any of the program's own. *)
Definition asserted P :=
  let D := declarations P in
  filter (fun h => existsb (fun u => match u with TNamed i _ => i == h | _ => is_own D h end) (casts P)) (names_of (types D)).

(** Whether [#eq] can tell apart what [==] does in this operation, with no representations. *)
Definition shows_enough D o :=
  match o with
  | OPrim p t => negb (is_equality p) || negb (existsb (is_generic D) (structs D)) || match t with TNamed s [] => is_scalar D s | _ => false end
  | _ => true
  end.

Section Casts.
Variables (D : decls) (rank : N -> N -> exp -> nat).

Definition type_of_value := helper D 1.
Definition same := helper D 2.
Definition coerce_to i := helper D (3 + i).

(** [cast@' (R, Y)] is the bare value Y at the type R. *)
Definition cast_text asserted :=
  let own := App type_of_value (Var 2) in
  let clause h :=
    if is_interface D h then App (App (coerce_to h) (tuple [own; Var 0])) (Var 2)
    else App (Lam (Var 3)) (App same (tuple [own; Var 1])) in
  taking 2 (Case (Var 0) (map (fun h => (descriptor h, 1, clause h)) asserted)).

(** [type@' Y] is the type of a bare value. *)
Definition type_clause s :=
  let (count, first) := (arity D s, length (fields D s)) in
  if count =? 0 then built (descriptor s) []
  else Case (Var 0) [(Tuple (first + count), first + count, built (descriptor s) (map Var (seq first count)))].

Definition type_text :=
  Lam (Case (Var 0) (map (fun s => (K s, 1, type_clause s)) (structs D))).

(** [same@' (A, B)] checks that two types are one. *)
Definition most_own :=
  let declared := filter (fun M => is_own D (receiver M)) (methods D) in
  list_max (map (fun R => length (own_bounds R)) (flat_map (specs D) (names_of (types D)) ++ map signature declared)).

Definition same_text :=
  let named h :=
    let n := arity D h in
    let checks := map (fun p => App same (tuple [Var (S n + p); Var p])) (seq 0 n) in
    opening (descriptor h) n (Case (Var (n + 2)) [opening (descriptor h) n (tuple checks)]) in
  let own p := (own_variable p, 0, Case (Var 1) [(own_variable p, 0, tuple [])]) in
  taking 2 (Case (Var 0) (map named (heads D) ++ map own (seq 0 most_own))).

(** [coerce'I@' (R, (A, ...))] checks that R implements I[A, ...], and is the coercion. Here is its clause for [h].
    The arguments of R are the first variables, and after a gap come the A. *)
Section Clause.
Variables i h : N.

Definition has_clause :=
  may_implement D h i &&
  forallb (fun m =>
    match header D h m, header D i m with
    | Some R, Some Q => (length (parts R) =? length (parts Q)) && (length (params R) =? length (params Q))
    | _, _ => false
    end) (names D i).

Definition check '(a, b) := App same (tuple [representation Var a; representation Var b]).

(** The types of the two signatures that must be the same. *)
Definition paired m :=
  match header D h m, header D i m with
  | Some R, Some Q => combine (parts R) (map (inst (variables (1 + arity D h) (arity D i))) (parts Q))
  | _, _ => []
  end.

Definition checks :=
  fold_right (inserted (fun pair => rank i h (check pair))) []
    (distinct (filter (fun '(a, b) => negb (same_type a b)) (flat_map paired (names D i)))).

(** Each argument, with the receiver bound that it must meet. *)
Definition bounded m := if is_interface D h then [] else combine (variables 0 (arity D h)) (bounds_for D h m).
Definition goals := distinct (flat_map bounded (names D i)).

Definition goal '(a, b) := App (coerce_to (head b)) (tuple [representation Var a; tuple (map (representation Var) (arguments b))]).

Definition coerce_clause :=
  let count := length checks + length goals in
  let evidence m :=
    map (fun it => Var (1 + length checks + position (same_pair it) goals)) (bounded m) ++ map Var (seq (2 + count) (arity D h)) in
  let coercion :=
    if is_interface D h then cons_iface_iface D h i
    else Lam (built (K i) (Var 0 :: map (fun m => applied m h (bounds D h) (evidence m)) (names D i))) in
  if count =? 0 then coercion else App (taking count coercion) (tuple (map check checks ++ map goal goals)).

End Clause.

Definition clause_heads i :=
  filter (has_clause i) (structs D ++ filter (is_interface D) (heads D)).

Definition coerce_text i :=
  let n := arity D i in
  let clauses := map (fun h => opening (descriptor h) (arity D h) (coerce_clause i h)) (clause_heads i) in
  taking 2 (Case (Var 1) [(Tuple n, n, Case (Var n) clauses)]).

Definition helpers asserted coerced : bindings :=
  map (fun '(number, text) => (number, no_receiver D, text))
    ((0, cast_text asserted) :: (1, type_text) :: (2, same_text) :: map (fun i => (3 + i, coerce_text i)) coerced)%N.

(** Every function that those call is among them. *)
Definition is_complete asserted coerced :=
  forallb (fun i => existsb (N.eqb i) coerced)
    (filter (is_interface D) asserted ++
     flat_map (fun i => flat_map (fun h => map (fun it => head (snd it)) (goals i h)) (clause_heads i)) coerced).

End Casts.

Definition has_casts P := match casts P with [] => false | _ => true end.

(** td-prog. Main is in the empty environment. *)
Definition translate c P :=
  let D := declarations P in
  Program
    (map (fun M => (name (signature M), receiver M, translate_method D (represented c) M)) (methods D) ++
     if has_casts P then helpers D (rank c) (asserted P) (coerced c) else [])
    (subst 0 [] (translate_exp D (represented c) [] [] (Layout [] [] []) 0 (FGG.main P))).

(** A program with a cast needs representations, and all the functions. So may one with [==] need representations. *)
Definition suits c P :=
  (negb (has_casts P) || represented c && is_complete (declarations P) (asserted P) (coerced c))
  && (represented c || forallb (shows_enough (declarations P)) (all_operations P)).

(** A target that has these functions, whatever else it has. *)
Definition has_helpers D rank asserted coerced Phi :=
  is_complete D asserted coerced = true /\ Forall (fun '(m, s, F) => definition Phi m s = Some F) (helpers D rank asserted coerced).
