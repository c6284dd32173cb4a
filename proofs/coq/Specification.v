(** What the theorems mean. This is the only file that a reader has to believe.
    [C n k] is the binomial coefficient, and [R] the real numbers, of Coq's standard library.
    [Req_EM_T a b] asks whether a = b, [Rle_dec a b] whether a <= b, and [Rlt_dec a b] a < b. *)

From Coq Require Export Reals List Bool.
Export ListNotations.
Open Scope R_scope.
Local Coercion INR : nat >-> R.

Definition upto (n : nat) : list nat := seq 0 (S n).  (* 0, 1, ..., n *)
Definition sum {A} (items : list A) (f : A -> R) : R := fold_right (fun x s => f x + s) 0 items.
Definition at_most (a b : R) : bool := if Rle_dec a b then true else false.

(** [greatest f] is the least upper bound of f(p), cut off at 1, over every real p in [0, 1]. *)
Lemma lub f : { s | is_lub (fun v => exists p, 0 <= p <= 1 /\ v = Rmin 1 (f p)) s }.
Proof.
  apply completeness; [exists 1; intros v (p & _ & ->); apply Rmin_l|].
  eexists. exists 0. auto with real.
Qed.
Definition greatest (f : R -> R) : R := proj1_sig (lub f).

(** A table is the successes of two groups, or the two discordant counts of some pairs. *)
Inductive design := Groups (n1 n2 : nat) | Pairs (n : nat).
Definition table : Type := nat * nat.
Definition total (x : table) : nat := fst x + snd x.
Definition sizes d := match d with Groups n1 n2 => (n1, n2) | Pairs n => (n, n) end.
Definition most_x2 d (x1 : nat) : nat := match d with Groups _ n2 => n2 | Pairs n => n - x1 end.
Definition tables d :=
  flat_map (fun x1 => map (pair x1) (upto (most_x2 d x1))) (upto (fst (sizes d))).

Definition binomial n p x := C n x * p ^ x * (1 - p) ^ (n - x).
Definition chance d p1 p2 '((x1, x2) : table) :=
  match d with
  | Groups n1 n2 => binomial n1 p1 x1 * binomial n2 p2 x2
  | Pairs n => fact n / (fact x1 * fact x2 * fact (n - x1 - x2))
               * p1 ^ x1 * p2 ^ x2 * (1 - p1 - p2) ^ (n - x1 - x2)
  end.
Definition probability d p1 p2 (set : table -> bool) :=
  sum (filter set (tables d)) (chance d p1 p2).
Definition under_null d set p :=
  let each := match d with Groups _ _ => p | Pairs _ => p / 2 end in probability d each each set.

(** Fisher's test, and for pairs the sign test. [Greater] is p1 > p2, and [Square] is two-sided. *)
Inductive side := Greater | Less | Square.
Definition given_total d '((x1, x2) : table) :=
  match d with
  | Groups n1 n2 => C n1 x1 * C n2 x2 / C (n1 + n2) (x1 + x2)
  | Pairs _ => C (x1 + x2) x1 / 2 ^ (x1 + x2)
  end.
Definition conditional_pvalue d s (x : table) :=
  let counts y := match s with
                  | Greater => fst x <=? fst y
                  | Less => fst y <=? fst x
                  | Square => at_most (given_total d y) (given_total d x)
                  end in
  sum (filter (fun y => (total y =? total x) && counts y) (tables d)) (given_total d).

(** Statistics. 0/0 is 0, and any other x/0 is infinite. Ties are in the tail. *)
Inductive extended := Finite (r : R) | Infinity | MinusInfinity.
Definition quotient a b :=
  if Req_EM_T b 0
  then if Req_EM_T a 0 then Finite 0 else if Rlt_dec 0 a then Infinity else MinusInfinity
  else Finite (a / b).
Definition at_least a b :=
  match a, b with
  | Finite a, Finite b => at_most b a
  | Infinity, _ | _, MinusInfinity => true
  | _, _ => false
  end.

Inductive ordering := PooledZ | UnpooledZ | McNemarZ | ConditionalP.
Definition toward s z := match s with Greater => z | Less => - z | Square => Rabs z end.
Definition extremeness d o s '((x1, x2) as x : table) :=
  let (n1, n2) := sizes d in
  let p1 := x1 / n1 in let p2 := x2 / n2 in let p := (x1 + x2) / (n1 + n2) in
  match o with
  | PooledZ => quotient (toward s (p1 - p2)) (sqrt (p * (1 - p) * (1 / n1 + 1 / n2)))
  | UnpooledZ => quotient (toward s (p1 - p2)) (sqrt (p1 * (1 - p1) / n1 + p2 * (1 - p2) / n2))
  | McNemarZ => quotient (toward s (x1 - x2)) (sqrt (x1 + x2))
  | ConditionalP => Finite (- conditional_pvalue d s x)
  end.
Definition tail d o s x y := at_least (extremeness d o s y) (extremeness d o s x).

(** Taillard's rectangles. Two-sided, the better group comes first, and a mirror image is added. *)
Definition above (x y : table) := (fst x <=? fst y) && (snd y <=? snd x).
Definition below (x y : table) := above y x.
Definition mirror d (x : table) : table := (fst (sizes d) - fst x, snd (sizes d) - snd x)%nat.
Definition first_leads d (x : table) := at_most (snd x / snd (sizes d)) (fst x / fst (sizes d)).
Definition both_rectangles d x :=
  greatest (fun p => under_null d (above x) p + under_null d (below (mirror d x)) p).

(** P-values. [Maximized PooledZ] is Barnard's test, and [Maximized ConditionalP] is Boschloo's. *)
Inductive test := Maximized (o : ordering) | Conditional | Taillard.
Inductive alternative := Side (s : side) | Central.
Coercion Side : side >-> alternative.
Definition doubled greater less := Rmin 1 (2 * Rmin greater less).
Definition side_pvalue d t s x :=
  match t, s with
  | Maximized o, _ => greatest (under_null d (tail d o s x))
  | Conditional, _ => conditional_pvalue d s x
  | Taillard, Greater => greatest (under_null d (above x))
  | Taillard, Less => greatest (under_null d (below x))
  | Taillard, Square =>
    fold_right Rmax 0 (map (both_rectangles d) (filter (first_leads d) [x; mirror d x]))
  end.
Definition pvalue d t a x :=
  match a with
  | Side s => side_pvalue d t s x
  | Central => doubled (side_pvalue d t Greater x) (side_pvalue d t Less x)
  end.

(** A test rejects where p <= alpha, or where Z > c, or where the conditional p-value is < c. *)
Inductive rule :=
  | Level (t : test) (a : alternative) (alpha : R)
  | Critical (o : ordering) (a : alternative) (c : R).
Definition passes d o s c x :=
  negb (at_least (Finite (match o with ConditionalP => - c | _ => c end)) (extremeness d o s x)).
Definition rejects d r x :=
  match r with
  | Level t a alpha => at_most (pvalue d t a x) alpha
  | Critical o (Side s) c => passes d o s c x
  | Critical o Central c => passes d o Greater c x || passes d o Less c x
  end.
Definition size d r := greatest (under_null d (rejects d r)).
Definition power d r p1 p2 := probability d p1 p2 (rejects d r).

(** Clopper and Pearson's interval for x of n holds each p that the binomial tails keep. *)
Definition clopper_pearson (n x : nat) (a : alternative) confidence p : Prop :=
  let greater := sum (filter (fun k => x <=? k) (upto n)) (binomial n p) in
  let less := sum (filter (fun k => k <=? x) (upto n)) (binomial n p) in
  let value :=
    match a with Side Greater => greater | Side Less => less | _ => doubled greater less end in
  0 <= p <= 1 /\ value > 1 - confidence.
