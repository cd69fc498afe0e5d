//! `invalid-output`: a rendered document that its schema refuses. `schemas` finds them.

use dicta_core::Severity;
use dicta_ytt::analysis::Rule;

pub(crate) static INVALID_OUTPUT: Rule = Rule {
    code: "invalid-output",
    severity: Severity::Error,
    summary: "a rendered document that does not fit its Kubernetes schema",
    reason: "The cluster refuses it half way through a deployment, and cannot name the template.",
    example: &[
        (
            "job.yml",
            "apiVersion: example.com/v1\nkind: Job\nretries: #@ str(3)\n",
        ),
        (
            "crd.yml",
            "\
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
spec:
  group: example.com
  names: {kind: Job}
  versions:
  - name: v1
    schema:
      openAPIV3Schema: {type: object, properties: {retries: {type: integer}}}
",
        ),
    ],
};
