(** The translation of FGG by dictionary passing, with the rule names of the manual. Casts.v has the
    functions that assertions call. *)

From Coq Require Import List Arith Bool.
From Featherstep.Spec Require Import FGG FGGTyping TL.
From Featherstep.Spec Require Coercions.
Import ListNotations.
Notation zip_with := Typing.zip_with.

(** K_t, K_type't and K_own'p. *)
Definition K t := Named (FG.TStruct t).
Definition descriptor (t : N) := Other (2 * t).
Definition own_variable p := Other (2 * p + 1).

(** [c (E, ...)], and the clause [c (X1, ..., Xn) -> B], in which X1 has index 0. *)
Definition built c Es := App (Con c) (tuple Es).
Definition opening (c : con) n B := (c, 1, Case (Var 0) [(Tuple n, n, B)]).

(** [\(X1, ..., Xn). B] *)
Definition taking n B := Lam (Case (Var 0) [(Tuple n, n, B)]).

Fixpoint position {A} (test : A -> bool) l := match l with [] => 0 | a :: l => if test a then 0 else S (position test l) end.

(** td-type, where [R p] is the representation of variable [p]. *)
Fixpoint representation (R : nat -> exp) t :=
  match t with
  | TVar p => R p
  | TOwn p => Con (own_variable p)
  | TNamed h ts => built (descriptor h) (map (representation R) ts)
  end.

(** The TL variables of a method's variables, and of its type variables' coercions and representations. *)
Record layout := Layout { values_at : list nat; coercions_at : list nat; representations_at : list nat }.

Section Translation.
(** Whether there are representations. *)
Variables (D : decls) (represented : bool).

(** The functions of Casts.v have a receiver that is no type. *)
Definition no_receiver := N.of_nat (length (types D)).
Definition helper number := Meth number no_receiver.
Definition cast := helper 0.

Definition if_represented {A} (l : list A) := if represented then l else [].

(** [m@s], applied to the evidence if its receiver has type arguments. *)
Definition applied m s (ts : list type) evidence := match ts with [] => Meth m s | _ => App (Meth m s) (tuple evidence) end.

Definition entry i m := Var (S (position (N.eqb m) (names D i))).
Definition on_interface i E B := Case E [opening (K i) (S (length (names D i))) B].

Definition cons_iface_iface i u := Lam (on_interface i (Var 0) (built (K u) (Var 0 :: map (entry i) (names D u)))).

(** Whether some instance of [h] may implement one of [i]. Where either is generic, only names count. *)
Definition may_implement h i :=
  forallb (fun m =>
    if header D h m then (0 <? arity D h + arity D i) || same_spec (header D h m) (header D i m) else false) (names D i).

Definition heads := filter (is_own D) (names_of (types D)).
Definition is_generic s := 0 <? arity D s.
Definition structs := filter (fun s => negb (is_interface D s)) heads.
Definition implementers i := filter (fun s => may_implement s i) structs.

(** Whether some type argument may decide an assertion to [u], or be needed for its dictionary. *)
Definition needs_cast u :=
  match u with
  | TNamed i [] => match names D i with [] => false | _ => existsb is_generic (if is_hidden D i then structs else implementers i) end
  | _ => true
  end.

(** The paper's td-destr rules, on the value inside, which has index 0. *)
Definition destructor u :=
  let rebuilt s := App (Con (K s)) (Var 0) in
  let dictionary s := Lam (built (K u) (Var 0 :: map (fun m => Meth m s) (names D u))) in
  Case (Var 0)
    (if is_interface D u then map (fun s => (K s, 1, App (dictionary s) (rebuilt s))) (implementers u)
     else [(K u, 1, rebuilt u)]).

Section Expressions.
(** Each function below takes [d], the number of TL binders that have been passed since [L] was true. *)
Variables (Delta : list type) (L : layout).

Definition variable d places x := Var (d + nth x places 0).
Definition representations d := map (representation (variable d (representations_at L))).

(** [t <: u], for an interface with the head [u]. *)
Fixpoint coercion d t u :=
  match t with
  (* td-cons-var-iface *)
  | TVar p =>
      let i := head (bound_of Delta t) in
      if i == u then variable d (coercions_at L) p
      else Lam (App (cons_iface_iface i u) (App (variable (S d) (coercions_at L) p) (Var 0)))
  (* td-cons-iface-iface, and td-cons-generic-iface *)
  | TNamed h ts =>
      if is_interface D h then cons_iface_iface h u else
      let coercions m := zip_with (fun t b => coercion (S d) t (head b)) ts (map (inst ts) (bounds_for D h m)) in
      Lam (built (K u)
        (Var 0 :: map (fun m => applied m h ts (coercions m ++ if_represented (representations (S d) ts))) (names D u)))
  | TOwn _ => unbound
  end.

(** td-evidence. *)
Definition evidence d ts bs := zip_with (fun t b => coercion d t (head b)) ts bs ++ if_represented (representations d ts).

(** td-sub. Instances of one interface have one form. *)
Definition coerce d t u E :=
  match t, u with
  | TNamed h _, TNamed i _ => if h == i then E else App (coercion d t i) E
  | _, TNamed i _ => App (coercion d t i) E
  | _, _ => E
  end.

End Expressions.

(** The layout within a let that is [d] binders below [L]. *)
Definition within_let d L :=
  let moved := map (Nat.add (S d)) in Layout (0 :: moved (values_at L)) (moved (coercions_at L)) (moved (representations_at L)).

Definition own_type Delta Gamma e := match type_of D Delta Gamma e with Some t => t | None => no_type end.

(** td-cast, or td-assert, on a subject [E] whose type has the head [i]. *)
Definition asserting L d i u E :=
  let casting := App cast (tuple (representations L (S (length (names D i)) + S (S d)) [u] ++ [Var 0])) in
  App (Lam (on_interface i (Var 0) (if needs_cast u then casting else destructor (head u)))) E.

Fixpoint translate_exp Delta Gamma L d e :=
  let own_type := own_type Delta Gamma in
  let evidence := evidence Delta L in
  let at_type d e u := coerce Delta L d (own_type e) u (translate_exp Delta Gamma L d e) in
  let subject e := bound_of Delta (own_type e) in
  match e with
  | FGG.Var x => variable d (values_at L) x
  (* td-struct *)
  | Node (OStruct s ts) es =>
      built (K s) (zip_with (at_type d) es (map (inst ts) (fields D s)) ++ if_represented (representations L d ts))
  (* td-access *)
  | Node (OField f) [e] =>
      let s := head (own_type e) in
      Case (translate_exp Delta Gamma L d e)
        [opening (K s) (length (fields D s) + length (if_represented (arguments (own_type e)))) (Var f)]
  | Node (OCall m us) (e :: es) =>
      let h := head (subject e) in
      let ts := arguments (subject e) in
      let items d :=
        match spec_of D Delta (own_type e) m with
        | Some R => zip_with (at_type d) es (map (fill us) (params R)) ++ evidence d us (map (fill us) (own_bounds R))
        | None => []
        end in
      if is_interface D h
      (* td-call-iface *)
      then on_interface h (at_type d e (subject e)) (call (entry h m) (Var 0) (items (S (length (names D h)) + S d)))
      (* td-call-generic *)
      else call (applied m h ts (evidence d ts (map (inst ts) (bounds_for D h m)))) (at_type d e (subject e)) (items d)
  | Node (OAssert u) [e] => asserting L d (head (subject e)) u (at_type d e (subject e))
  (* Extended. *)
  | Node (OConvert t u) [e] => asserting L d (head t) u (at_type d e t)
  | Node (OLiteral c) _ => scalar c
  | Node (OPrim p t) es => Prim p (zip_with (at_type d) es (repeat t (operands p)))
  | Node (OLet t u _ _ rest) [e] =>
      let L' := within_let d L in
      let own := match type_of D Delta (t :: Gamma) rest with Some t => t | None => no_type end in
      App (Lam (coerce Delta L' 0 own u (translate_exp Delta (t :: Gamma) L' 0 rest))) (at_type d e t)
  | Node (OIf u _ _ a b) [e] => If (at_type d e (TNamed 2 [])) (at_type d a u) (at_type d b u)
  | _ => unbound
  end.

Definition translate_at Delta Gamma L d e u := coerce Delta L d (own_type Delta Gamma e) u (translate_exp Delta Gamma L d e).

Definition evidence_size count := if represented then count + count else count.

(** td-method. TL binds the receiver's evidence, the receiver, and then the arguments with their evidence. *)
Definition translate_method M :=
  let outer := length (receiver_bounds M) in
  let own := length (own_bounds (signature M)) in
  let count := length (params (signature M)) in
  let items := count + evidence_size own in
  let L := Layout (S items :: seq 0 count) (seq (2 + items) outer ++ seq count own)
                  (seq (2 + items + outer) outer ++ seq (count + own) own) in
  let function := Lam (taking items (translate_at (type_variables M) (value_variables M) L 0 (body M) (result_type M))) in
  match outer with 0 => function | _ => taking (evidence_size outer) function end.

End Translation.
