#@ load("@ytt:data", "data")
---
# One bucket for each team.
AWSTemplateFormatVersion: '2010-09-09'
Resources:
  #@ for team in data.values.teams:
  #! This comment is about the template, and never reaches the output.
  #@yaml/text-templated-strings
  (@= team.title() @)Bucket:
    Type: "AWS::S3::Bucket"
    DeletionPolicy: Retain # reports outlive the stack
    Properties:
      BucketName: !Sub "${AWS::StackName}-(@= team @)"
      # Only the stack's own key may read them.
      BucketEncryption:
        ServerSideEncryptionConfiguration:
          - ServerSideEncryptionByDefault:
              SSEAlgorithm: 'aws:kms'
              KMSMasterKeyID: !Ref ReportKey
  #@ end
  ReportKey:
    Type: "AWS::KMS::Key"
