(set-logic NIA) (set-info :source |two
lines|)
(synth-fun |my inv| ((x Int) (b Bool)) Bool ((S Bool)) ((S Bool (true (not S)))))
(declare-primed-var x Int) (declare-primed-var b Bool) (declare-var in Int)
(define-fun half ((v Int)) Int (let ((w Int (abs v))) (ite (< 0 w 9) (div w 2) (mod w -1))))
(define-fun pre ((x Int) (b Bool)) Bool (=> b (distinct x 1 (- 2))))
(define-fun trans ((x Int) (b Bool) (x! Int) (b! Bool)) Bool (xor b! (= x! (* in (half x)))))
(define-fun post ((x Int) (b Bool)) Bool (>= x 0)) ; end
(inv-constraint |my inv| pre trans post) (check-synth)
