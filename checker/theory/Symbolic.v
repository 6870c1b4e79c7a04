(** The checker's symbolic values, the relation on them, and symbolic evaluation. *)

From Coq Require Import List Arith Bool.
From Featherstep Require Import FG FGFacts Typing TL Certificate Effects.
Import ListNotations.
Local Open Scope lazy_bool_scope.

Notation "x <- a ;; b" := (match a with Some x => b | None => None end)
  (at level 61, a at next level, right associativity).
Notation "' p <- a ;; b" := (match a with Some p => b | None => None end)
  (at level 61, p pattern, a at next level, right associativity).
Notation "'need' premise ;; b" := (if premise then b else None)
  (at level 61, premise at level 60, right associativity).

(** An FG value. [Part v s f] is field [f] of [v], which is known to be the struct [s]. *)
Inductive term := Unknown (x : nat) (t : type) | Part (v : term) (s f : nat) | Built (s : nat) (vs : list term).

(** A TL value. [Whole], [Inner], [Fields], [Entry] and [Related] stand for any that is related to a
    value at an interface, to it at its own type, to its fields, to its method, and to a declared
    method. [Held f r m v] is what [f r] reduces to, where those are related to method [m] of [v]. *)
Inductive symbol :=
| Data (c : con) (parts : list symbol) | Closure (env : list symbol) (B : TL.exp) | Name (m s : nat)
| Whole (v : term) (i : nat) | Inner (v : term) | Fields (v : term) | Entry (v : term) (m : nat)
| Related (m s : nat) | Held (f r : symbol) (m : nat) (v : term) | Exit (x : nat) | Any.

(** The structs that a value may be. *)
Definition facts := list (term * list nat).

Definition same_type t u := if type_eq_dec t u then true else false.
Definition same_con c d := if con_eq_dec c d then true else false.

Fixpoint same_term a b :=
  match a, b with
  | Unknown x t, Unknown y u => (x =? y) &&& same_type t u
  | Part v s f, Part w r g => (f =? g) &&& (s =? r) &&& same_term v w
  | Built s vs, Built r ws => (s =? r) &&& all2 same_term vs ws
  | _, _ => false
  end.

Fixpoint same_exp A B :=
  match A, B with
  | Var i, Var j => i =? j
  | Meth m s, Meth n r => (m =? n) && (s =? r)
  | Con c, Con d => same_con c d
  | App F A, App G B => same_exp F G &&& same_exp A B
  | Lam A, Lam B => same_exp A B
  | Case A cs, Case B ds =>
      same_exp A B &&& all2 (fun '(c, n, A) '(d, m, B) => same_con c d &&& (n =? m) &&& same_exp A B) cs ds
  | _, _ => false
  end.

Definition all_some {A B C} (f : A -> B -> option C) :=
  fix all l m :=
    match l, m with
    | [], [] => Some []
    | a :: l, b :: m => c <- f a b ;; cs <- all l m ;; Some (c :: cs)
    | _, _ => None
    end.

(** What the proofs of one program share. *)
Record theory := Theory {
  source : decls; target : bindings; inhabitants : type -> list nat; depth : nat;
  claims : list lemma; returns : list nat; loops : list (nat * nat) }.

Section Symbolic.
Variable T : theory.
Notation D := (source T).

(** * FG values *)

Definition declared_type v :=
  match v with
  | Unknown _ t => t
  | Part _ s f => nth f (fields D s) (TStruct s)
  | Built s _ => TStruct s
  end.

Definition types (F : facts) v :=
  match find (fun fact => same_term v (fst fact)) F with
  | Some fact => snd fact
  | None => inhabitants T (declared_type v)
  end.

Definition struct_of F v := match types F v with [s] => Some s | _ => None end.
Definition is_struct F v s := match struct_of F v with Some r => r =? s | None => false end.
Definition is_of_type F v t := forallb (fun s => member s (inhabitants T t)) (types F v).

Definition field v s f := match v with Built _ vs => nth f vs v | _ => Part v s f end.
Definition fields_of v s := map (field v s) (seq 0 (length (fields D s))).

Fixpoint equal_within n F a b :=
  same_term a b |||
  match n, struct_of F a with
  | S n, Some s => is_struct F b s &&& all2 (equal_within n F) (fields_of a s) (fields_of b s)
  | _, _ => false
  end.
Definition equal := equal_within (depth T).

(** * TL values *)

Definition image v t := match t with TStruct _ => Inner v | TIface i => Whole v i end.
Definition tuple_of Vs := Data (Tuple (length Vs)) Vs.

Definition parts F V :=
  match V with
  | Data c Vs => Some (c, Vs)
  | Whole v i =>
      Some (Named (TIface i), [tuple_of (Inner v :: map (fun R => Entry v (name R)) (dictionary D i))])
  | Inner v => s <- struct_of F v ;; Some (Named (TStruct s), [Fields v])
  | Fields v =>
      s <- struct_of F v ;;
      let Vs := zip_with image (fields_of v s) (fields D s) in Some (Tuple (length Vs), Vs)
  | _ => None
  end.

Definition items F V := '(c, Vs) <- parts F V ;; need same_con c (Tuple (length Vs)) ;; Some Vs.

Fixpoint part v t fs :=
  match fs, t with
  | [], _ => Some (v, t)
  | f :: fs, TStruct s => u <- nth_error (fields D s) f ;; part (field v s f) u fs
  | _, _ => None
  end.

Definition operand vs ts x fs := v <- nth_error vs x ;; t <- nth_error ts x ;; part v t fs.

(** * The relation, read from right to left *)

Section Step.
(** The FG value that a TL value is related to, and whether a function is related to a method. *)
Variable decode : facts -> type -> symbol -> option term.
Variable stands_for : facts -> nat -> nat -> symbol -> bool.

Definition is_equal F v decoded := match decoded with Some w => equal F v w | None => false end.

Definition decode_inner F V :=
  match V with
  | Inner v => Some v
  | Data (Named (TStruct s)) _ => decode F (TStruct s) V
  | _ => None
  end.

Definition is_entry F v m Y :=
  match Y with Entry w n => (m =? n) &&& same_term v w | _ => false end |||
  forallb (fun s => stands_for ((v, [s]) :: F) m s Y) (types F v).

Definition decode_struct F s tuple :=
  match match tuple with Fields v => need is_struct F v s ;; Some v | _ => None end with
  | Some v => Some v
  | None =>
      ts <- nth_error (structs D) s ;;
      Vs <- items F tuple ;;
      vs <- all_some (decode F) ts Vs ;;
      Some (Built s vs)
  end.

Definition decode_iface F i tuple :=
  match items F tuple with
  | Some (V :: Ys) =>
      v <- decode_inner F V ;;
      need is_of_type F v (TIface i) ;;
      need all2 (fun R => is_entry F v (name R)) (dictionary D i) Ys ;;
      Some v
  | _ => None
  end.

Definition decode_step F t V :=
  match V, t with
  | Whole v j, TIface i => need i =? j ;; Some v
  | Inner v, TStruct s => need is_struct F v s ;; Some v
  | Data c [tuple], TStruct s => need same_con c (Named t) ;; decode_struct F s tuple
  | Data c [tuple], TIface i => need same_con c (Named t) ;; decode_iface F i tuple
  | _, _ => None
  end.

Definition is_view F w v t V :=
  match w, V with
  | AsWhole, _ => is_equal F v (decode F t V)
  | AsInner, _ => is_equal F v (decode_inner F V)
  | AsEntry m, _ => is_entry F v m V
  | AsHeld m, Held _ _ n u => (m =? n) &&& equal F v u
  | _, _ => false
  end.

(** Whether [V] is of a shape, for a call whose operands are [vs], of the types [ts]. *)
Fixpoint fits F vs ts p V :=
  match p with
  | SAny => true
  | SMethod m s => match V with Name n r => (m =? n) && (s =? r) | _ => false end
  | SData c ps =>
      match parts F V with Some (d, Vs) => same_con c d &&& all2 (fits F vs ts) ps Vs | None => false end
  | SClosure ps B =>
      match V with Closure env C => same_exp B C &&& all2 (fits F vs ts) ps env | _ => false end
  | SRelated t => if decode F t V then true else false
  | SEntry m s => stands_for F m s V
  | SPart x fs w => match operand vs ts x fs with Some (v, t) => is_view F w v t V | None => false end
  end.

Definition is_about L m s := (of_name L =? m) &&& (of_receiver L =? s).

Definition stands_step F m s Y :=
  match Y with
  | Entry v n => (m =? n) &&& is_struct F v s
  | Related n r => (m =? n) && (s =? r)
  | _ =>
      existsb (fun L => is_about L m s &&&
                        if of_argument L then false else fits F [] [] (of_function L) Y) (claims T)
  end.

(** A guess at operand [x] of a lemma's call, from where the shape names it. [fits] checks it. *)
Fixpoint find_operand F x t p V :=
  let first := fix first ps Vs :=
    match ps, Vs with
    | p :: ps, V :: Vs => match find_operand F x t p V with None => first ps Vs | found => found end
    | _, _ => None
    end in
  match p with
  | SPart y [] AsWhole => need x =? y ;; decode F t V
  | SPart y [] AsInner => need x =? y ;; decode_inner F V
  | SData _ ps => '(_, Vs) <- parts F V ;; first ps Vs
  | SClosure ps _ => match V with Closure env _ => first ps env | _ => None end
  | _ => None
  end.

End Step.

Fixpoint decode_within n F t V :=
  match n with 0 => None | S n => decode_step (decode_within n) (stands_within n) F t V end
with stands_within n F m s Y :=
  match n with 0 => false | S n => stands_step (decode_within n) (stands_within n) F m s Y end.

Definition decode := decode_within (depth T).
Definition stands_for := stands_within (depth T).
Definition is_related F t v V := is_equal F v (decode F t V).

Definition viewed w v t :=
  match w with
  | AsWhole => Some (image v t)
  | AsInner => Some (Inner v)
  | AsEntry m => _ <- spec_of D t m ;; Some (Entry v m)
  | AsHeld m => _ <- spec_of D t m ;; Some (Held (Entry v m) (Inner v) m v)
  end.

Definition in_order {A B} (f : A -> nat -> option (B * nat)) :=
  fix all l n :=
    match l with
    | [] => Some ([], n)
    | a :: l => '(b, n) <- f a n ;; '(bs, n) <- all l n ;; Some (b :: bs, n)
    end.

(** A value that stands for all of a shape. Its unknowns are numbered from [n]. *)
Fixpoint instance vs ts p n :=
  match p with
  | SAny => Some (Any, n)
  | SMethod m s => Some (Name m s, n)
  | SData c ps => '(Vs, n) <- in_order (instance vs ts) ps n ;; Some (Data c Vs, n)
  | SClosure ps B => '(env, n) <- in_order (instance vs ts) ps n ;; Some (Closure env B, n)
  | SRelated t => Some (image (Unknown n t) t, S n)
  | SEntry m s => Some (Related m s, n)
  | SPart x fs w => '(v, t) <- operand vs ts x fs ;; V <- viewed w v t ;; Some (V, n)
  end.

(** * Evaluation, which stops at a call, a question, a value or a panic *)

Inductive fg_control := Eval (e : FG.exp) (env : list term) | Apply (o : op) (vs : list term) | Return (v : term).
Inductive fg_frame := Frame (o : op) (before : list term) (after : list FG.exp) (env : list term).
Definition fg_run : Type := fg_control * list fg_frame.

Definition next_operand o vs es env K : fg_run :=
  match es with [] => (Apply o vs, K) | e :: es => (Eval e env, Frame o vs es env :: K) end.

(** The next state, and the steps to it. *)
Definition fg_move F (run : fg_run) : option (fg_run * nat) :=
  match run with
  | (Eval (FG.Var x) env, K) => v <- nth_error env x ;; Some (Return v, K, 0)
  | (Eval (Node o es) env, K) => Some (next_operand o [] es env K, 0)
  | (Return v, Frame o vs es env :: K) => Some (next_operand o (vs ++ [v]) es env K, 0)
  | (Apply (OStruct s) vs, K) =>
      ts <- nth_error (structs D) s ;; need all2 (is_of_type F) vs ts ;; Some (Return (Built s vs), K, 0)
  | (Apply (OField f) [v], K) =>
      s <- struct_of F v ;; _ <- nth_error (fields D s) f ;; Some (Return (field v s f), K, 1)
  | (Apply (OAssert t) [v], K) => need is_of_type F v t ;; Some (Return v, K, 1)
  | _ => None
  end.

Definition fg_panics F (run : fg_run) :=
  match fst run with
  | Apply (OAssert t) [v] => forallb (fun s => negb (member s (inhabitants T t))) (types F v)
  | _ => false
  end.

Inductive tl_control := Evaluate (E : TL.exp) (env : list symbol) | Give (V : symbol).
Inductive tl_frame :=
| Argument (A : TL.exp) (env : list symbol) | Function (G : symbol) | Body (B : TL.exp) (env : list symbol)
| Clauses (clauses : list (con * nat * TL.exp)) (env : list symbol).
Definition tl_run : Type := tl_control * list tl_frame.

Definition tl_move F (run : tl_run) : option tl_run :=
  match run with
  | (Evaluate (Var i) env, K) => V <- nth_error env i ;; Some (Give V, K)
  | (Evaluate (Meth m s) _, K) => Some (Give (Name m s), K)
  | (Evaluate (Con c) _, K) => Some (Give (Data c []), K)
  | (Evaluate (Lam B) env, K) => Some (Give (Closure env B), K)
  | (Evaluate (App (Lam B) A) env, K) => Some (Evaluate A env, Body B env :: K)
  | (Evaluate (App G A) env, K) => Some (Evaluate G env, Argument A env :: K)
  | (Evaluate (Case E clauses) env, K) => Some (Evaluate E env, Clauses clauses env :: K)
  | (Give V, Argument A env :: K) => Some (Evaluate A env, Function V :: K)
  | (Give V, Function G :: K) => '(c, Vs) <- parts F G ;; Some (Give (Data c (Vs ++ [V])), K)
  | (Give V, Body B env :: K) => Some (Evaluate B (V :: env), K)
  | (Give V, Clauses clauses env :: K) =>
      '(c, Vs) <- parts F V ;; B <- clause c (length Vs) clauses ;; Some (Evaluate B (Vs ++ env), K)
  | (Give _, []) => None
  end.

Definition tl_panics F (run : tl_run) :=
  let lacks c n clauses := if clause c n clauses then false else true in
  match run with
  | (Give (Inner v), Clauses clauses _ :: _) =>
      forallb (fun s => lacks (Named (TStruct s)) 1 clauses) (types F v)
  | (Give V, Clauses clauses _ :: _) =>
      match parts F V with Some (c, Vs) => lacks c (length Vs) clauses | None => false end
  | _ => false
  end.

(** tl-lambda, or tl-method and tl-lambda. *)
Definition enter G A K : option tl_run :=
  match G with
  | Closure env B => Some (Evaluate B (A :: env), K)
  | Name m s => match definition (target T) m s with Some (Lam B) => Some (Evaluate B [A], K) | _ => None end
  | _ => None
  end.

End Symbolic.
