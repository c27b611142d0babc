/**
 * Objects and settings as the index sees them: conversion from protobuf, validation and limits. Everything that takes a
 * user's data, over gRPC or from a file, checks it here.
 */
package io.almagest.model;
