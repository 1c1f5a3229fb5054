/** The steps that join an application's security filter chains. */
@NullMarked
package dev.tokengate.servlet;

import org.jspecify.annotations.NullMarked;
